#!/bin/bash
# Fails if a library crate breaks the public interface of a release. Additions pass.
set -euo pipefail
cd "$(dirname "$0")/.."

# The commit of each release, one to a line.
releases=(
    07a18b4955550bdc84a9275b372894a6b34cb3f9 # 0.1.0, the first
    297a1590b21888ca6283373f60611e831395ad61 # 0.1.0, the second
)
# It must read the toolchain's rustdoc JSON, so it moves with the Rust version in ci.yml.
tool_version=0.51.0

tool_root=${XDG_CACHE_HOME:-$HOME/.cache}/fwdm/cargo-semver-checks-$tool_version
tool=$tool_root/bin/cargo-semver-checks
work=$PWD/target/semver

install_tool() {
    # Optimising it would take far longer than all its runs.
    CARGO_PROFILE_RELEASE_OPT_LEVEL=0 CARGO_PROFILE_RELEASE_LTO=off CARGO_PROFILE_RELEASE_CODEGEN_UNITS=16 \
        cargo install --quiet --locked --root "$tool_root" "cargo-semver-checks@$tool_version"
}

# Writes the rustdoc JSON of each library of the checkout $1 into the folder $2.
describe() (
    cd "$1"
    # A folder of its own, because nothing built here can be linked.
    export CARGO_TARGET_DIR=$work/build CARGO_BUILD_BUILD_DIR=$work/build
    # Rustdoc needs only HiGHS's headers, so cmake does nothing and its one header stays empty.
    export CMAKE=true BINDGEN_EXTRA_CLANG_ARGS="-IHiGHS/highs -I\"$work/include\""
    mkdir -p "$work/include"
    [ -f "$work/include/HConfig.h" ] || touch "$work/include/HConfig.h"
    # Cargo goes by file times, and would take one checkout's crates for another's.
    cargo clean --quiet --locked --workspace
    rm -rf "$CARGO_TARGET_DIR/doc" "$2"
    RUSTC_BOOTSTRAP=1 \
        RUSTDOCFLAGS="-Z unstable-options --output-format=json --document-private-items --document-hidden-items --cap-lints=allow" \
        cargo doc --quiet --locked --workspace --no-deps --features fwdm/cbc
    mv "$CARGO_TARGET_DIR/doc" "$2"
)

present=()
for release in "${releases[@]}"; do
    if git cat-file -e "$release^{commit}" 2>/dev/null; then
        present+=("$release")
    else
        echo "WARNING: THE INTERFACE IS NOT COMPARED WITH RELEASE ${release:0:7}, which this clone lacks." >&2
        echo "WARNING: Only the tests in first_release.rs and second_release.rs guard it. Try: git fetch --unshallow" >&2
    fi
done
[ ${#present[@]} -gt 0 ] || exit 0

if [ ! -x "$tool" ]; then
    echo "Installing cargo-semver-checks $tool_version in $tool_root, which takes minutes." >&2
    install_tool
fi
describe . "$work/current"

failed=()
for release in "${present[@]}"; do
    rm -rf "$work/source"
    mkdir "$work/source"
    git archive "$release" | tar -x -C "$work/source"
    describe "$work/source" "$work/released"
    for released in "$work"/released/*.json; do
        crate=$(basename "$released" .json)
        echo "Comparing $crate with release ${release:0:7}" >&2
        # As a minor release, whatever the version numbers say: it may add, and may not break.
        "$tool" semver-checks --release-type minor \
            --baseline-rustdoc "$released" --current-rustdoc "$work/current/$crate.json" ||
            failed+=("$crate (${release:0:7})")
    done
done
if [ ${#failed[@]} -gt 0 ]; then
    echo "The comparison with a release failed for: ${failed[*]}" >&2
    exit 1
fi
