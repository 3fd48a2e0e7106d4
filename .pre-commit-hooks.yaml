- id: typegate
  name: typegate
  description: Refuses a commit that introduces a blocking Python type error.
  entry: typegate diff --staged --output-format concise
  language: node
  # A commit that only deletes files, or edits a lock file, can break code too.
  always_run: true
  pass_filenames: false
  stages: [pre-commit]
  minimum_pre_commit_version: "3.2.0"
