# Gets a Rust with other targets: from rustup, or else from conda-forge through micromamba.
# `check-targets` and the playground's build read this file, in the repository's top folder.

recent=1.96
wasm=wasm32-unknown-unknown
folder=$PWD/target/targets
host=$(rustc --print host-tuple)

fail() {
    echo "error: $*" >&2
    exit 1
}

# use_rust VERSION [TARGET...]: from here on, `cargo` is that one's.
use_rust() {
    local version=$1 targets=("$host" "${@:2}") prefix=$folder/conda-$1
    local marks=("${targets[@]/#/$prefix/has-}") libraries=("${targets[@]/#/rust-std-}")
    mkdir -p "$folder"
    if ls "${marks[@]}" > /dev/null 2>&1; then
        :
    elif rustup toolchain install "$version" --no-self-update \
        --profile minimal "${targets[@]/#/--target=}" > "$folder/rustup.log" 2>&1; then
        prefix=$(rustup run "$version" rustc --print sysroot)
    else
        local action=install
        [[ -e ${marks[0]} ]] || { action=create && rm -rf "$prefix"; }
        # Its only dependency is a C toolchain.
        micromamba $action --yes --quiet --no-deps --override-channels --channel conda-forge \
            --prefix "$prefix" "rust=$version" "${libraries[@]/%/=$version}" ||
            fail "neither rustup nor micromamba can install Rust $version for ${targets[*]}." \
                "rustup said: $(cat "$folder/rustup.log")"
        touch "${marks[@]}"
    fi
    export PATH=$prefix/bin:$PATH RUSTC=$prefix/bin/rustc CARGO_TARGET_DIR=$folder/$version
    [[ $("$RUSTC" --version) == "rustc $version."* ]] || fail "$RUSTC is not Rust $version"
}
