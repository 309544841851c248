version: "2"

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - errorlint
    - gocritic
    - intrange
    - misspell
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usestdlibvars
  settings:
    nolintlint:
      require-explanation: true
      require-specific: true
    depguard:
      # Imports run one way: each layer lists the layers that it may use.
      rules:
        index:
          files: ["${base-path}/index/**"]
          list-mode: lax
          allow: [github.com/memdb/memdb/index]
          deny: &memdb
            - pkg: github.com/memdb/memdb
              desc: a package imports only from the layers below it (docs/architecture.md)
        txn:
          files: ["${base-path}/txn/**"]
          list-mode: lax
          allow: [github.com/memdb/memdb/txn]
          deny: *memdb
        sql:
          files: ["${base-path}/sql/**"]
          list-mode: lax
          allow: [github.com/memdb/memdb/sql]
          deny: *memdb
        storage:
          files: ["${base-path}/storage/**"]
          list-mode: lax
          allow:
            - github.com/memdb/memdb/index
            - github.com/memdb/memdb/txn
            - github.com/memdb/memdb/sql
            - github.com/memdb/memdb/storage
          deny: *memdb
        planner:
          files: ["${base-path}/planner/**"]
          list-mode: lax
          allow:
            - github.com/memdb/memdb/sql
            - github.com/memdb/memdb/planner
          deny: *memdb
        exec:
          files: ["${base-path}/internal/exec/**"]
          list-mode: lax
          allow:
            - github.com/memdb/memdb/index
            - github.com/memdb/memdb/txn
            - github.com/memdb/memdb/sql
            - github.com/memdb/memdb/storage
            - github.com/memdb/memdb/planner
            - github.com/memdb/memdb/internal/exec
          deny: *memdb
        engine:
          files: ["${base-path}/internal/engine/**", "${base-path}/pgwire/**"]
          list-mode: lax
          allow:
            - github.com/memdb/memdb/index
            - github.com/memdb/memdb/txn
            - github.com/memdb/memdb/sql
            - github.com/memdb/memdb/storage
            - github.com/memdb/memdb/planner
            - github.com/memdb/memdb/internal/exec
            - github.com/memdb/memdb/internal/engine
            - github.com/memdb/memdb/pgwire
          deny: *memdb
  exclusions:
    presets: [std-error-handling]

formatters:
  enable: [gofmt]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
