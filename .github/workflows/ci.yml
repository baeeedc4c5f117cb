name: CI
on: [push, pull_request]
jobs:
  ci:
    runs-on: ubuntu-latest
    # The checks install Debian's packages and start a Slurm cluster, so they run as root in Debian.
    # A newer Rust may write rustdoc JSON that the tool in scripts/semver.sh cannot read.
    container: rust:1.95-bookworm
    steps:
      - uses: actions/checkout@v5
        with:
          # The public interface is compared with the released commits.
          fetch-depth: 0
      - run: git config --global --add safe.directory "$PWD" && rustup component add clippy rustfmt
      # scripts/solvers.sh installs SCIP with it.
      - uses: mamba-org/setup-micromamba@v3
        with:
          init-shell: none
      - run: bash .ci/run
        env:
          # Other people's data is not in the repository, so the tests that read it are skipped here.
          FWDM_NO_DATA: 1
