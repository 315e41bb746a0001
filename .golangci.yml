version: "2"

run:
  build-tags: [interop, browser, slurm]
  allow-serial-runners: true # wait for another run instead of failing

linters:
  default: standard # errcheck, govet, ineffassign, staticcheck, unused
  enable:
    - bidichk
    - copyloopvar
    - durationcheck
    - errorlint
    - forbidigo
    - gocheckcompilerdirectives
    - makezero
    - misspell
    - nilerr
    - nolintlint
    - unconvert
    - usetesting
    - wastedassign
  exclusions:
    rules:
      - path: _test\.go
        linters: [forbidigo]
  settings:
    forbidigo:
      forbid:
        - pattern: ^(floats\.Sum|stat\.Mean)$
          msg: its rounding depends on where the slice lies in memory; use vec.Sum or vec.Mean
    nolintlint:
      require-explanation: true
      require-specific: true
    errcheck:
      # Messages for the terminal have nowhere to report a failure, and a
      # bufio.Writer reports its own at Flush.
      exclude-functions:
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln
    staticcheck:
      # The defaults, less QF1005: math.Pow(x, 2) reads as the formula does, and is not in a hot loop.
      checks: [all, -ST1000, -ST1003, -ST1016, -ST1020, -ST1021, -ST1022, -QF1005]
      # The avo generator reads as assembly only with its dot imports.
      dot-import-whitelist:
        - github.com/mmcloughlin/avo/build
        - github.com/mmcloughlin/avo/operand
        - github.com/mmcloughlin/avo/reg

formatters:
  enable: [gofmt]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0
