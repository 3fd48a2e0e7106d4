# The manifest from which `npm start` registers the App. See docs/registering.md.
name: Typegate
description: Tells a pull request exactly which Python type errors it introduces.
# GitHub requires a home page. Put your own here, or change it later in the App's settings.
url: https://github.com
# Only the account that owns the App can install it.
public: false

default_permissions:
  checks: write
  contents: read
  merge_queues: read
  metadata: read
  # Writing is only for inline review comments, which a repository must opt in to.
  pull_requests: write

default_events:
  - check_run
  - check_suite
  - merge_group
  - pull_request
  # Only to check the default branch before a pull request needs it.
  - push
