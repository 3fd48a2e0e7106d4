name: Typegate
description: Tells a pull request exactly which Python type errors it introduces.
branding:
  icon: check-circle
  color: blue

inputs:
  base:
    description: The branch that the change is to be merged into.
    default: ${{ github.base_ref || github.event.merge_group.base_ref || github.event.repository.default_branch }}
  head:
    description: The commit of the change. A pull request's own lines are those of its head.
    default: ${{ github.event.pull_request.head.sha || github.sha }}
  python:
    description: A virtual environment with the dependencies. By default their types are downloaded.
    default: ""
  fail-on:
    description: breakage, error, warning or never. The default is what the base's settings say.
    default: ""
  working-directory:
    description: Where the repository is checked out.
    default: .

runs:
  using: composite
  steps:
    - name: Build Typegate
      shell: bash
      run: |
        cd "$GITHUB_ACTION_PATH"
        [ -f dist/cli.js ] || npm run --silent build

    - name: Fetch the base and the head
      shell: bash
      working-directory: ${{ inputs.working-directory }}
      env:
        BASE: ${{ inputs.base }}
        HEAD: ${{ inputs.head }}
      run: |
        branch=${BASE#refs/heads/}
        wanted=("+refs/heads/$branch:refs/remotes/origin/$branch" "$HEAD")
        if [ "$(git rev-parse --is-shallow-repository)" = true ]; then
          git fetch --quiet --no-tags --unshallow -- origin "${wanted[@]}"
        elif ! git merge-base "refs/remotes/origin/$branch" "$HEAD" >/dev/null 2>&1; then
          git fetch --quiet --no-tags -- origin "${wanted[@]}"
        fi

    - name: Keep results between runs
      uses: actions/cache@v4
      with:
        path: ${{ runner.temp }}/typegate
        key: typegate-${{ runner.os }}-${{ inputs.head }}
        restore-keys: typegate-${{ runner.os }}-

    - name: Compare
      shell: bash
      working-directory: ${{ inputs.working-directory }}
      env:
        BASE: ${{ inputs.base }}
        HEAD: ${{ inputs.head }}
        PYTHON: ${{ inputs.python }}
        FAIL_ON: ${{ inputs.fail-on }}
      run: |
        options=(--base "refs/remotes/origin/${BASE#refs/heads/}" --head "$HEAD")
        if [ -n "$PYTHON" ]; then options+=(--python "$PYTHON"); else options+=(--fetch-types); fi
        if [ -n "$FAIL_ON" ]; then options+=(--fail-on "$FAIL_ON"); fi
        TYPEGATE_CACHE_DIR="$RUNNER_TEMP/typegate" node "$GITHUB_ACTION_PATH/dist/cli.js" diff \
          "${options[@]}" --output-format github --summary "$GITHUB_STEP_SUMMARY"
