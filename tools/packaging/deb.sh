#!/usr/bin/env bash
# Packs what `make install PREFIX=/usr` places into $BUILD/fitalloc_VERSION_ARCHITECTURE.deb.
set -euo pipefail
: "${BUILD:?}" "${VERSION:?}" "${SONAME:?}"

# Whoever builds the package, or failing that, the author of the last commit.
git_identity() {
    local name email
    if name=$(git config user.name) && email=$(git config user.email); then
        echo "$name <$email>"
    elif [[ -e .git ]]; then
        git log -1 --format='%an <%ae>'
    fi
}

# dpkg-shlibdeps insists on running in a source package.
dependencies() (
    cd "$work"
    touch debian/control
    dpkg-shlibdeps -O "${binaries[@]}" | sed -n 's/^shlibs:Depends=//p'
)

if ! command -v dpkg-shlibdeps >/dev/null; then
    echo "make deb needs Debian's dpkg-dev package" >&2
    exit 1
fi
maintainer=${MAINTAINER:-$(git_identity 2>/dev/null || true)}
if [[ -z $maintainer ]]; then
    echo "git names nobody here: run make deb MAINTAINER='NAME <ADDRESS>'" >&2
    exit 1
fi

umask 022
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
root=$work/debian/fitalloc
binaries=("$root/usr/bin/fitalloc" "$root/usr/lib/libfitalloc.so.$VERSION")
architecture=$(dpkg --print-architecture)

DESTDIR=$root PREFIX=/usr BINDIR=/usr/bin LIBDIR=/usr/lib INCLUDEDIR=/usr/include \
    DATADIR=/usr/share MANDIR=/usr/share/man tools/packaging/install.sh install >/dev/null
strip --strip-unneeded "${binaries[@]}"
strip --strip-debug "$root/usr/lib/libfitalloc-region.a"
mkdir -p "$root/usr/share/doc/fitalloc" "$root/DEBIAN"
shopt -s nullglob
documents=(./*.md docs/*.md docs/images/*)
cp --parents --no-preserve=mode "${documents[@]}" "$root/usr/share/doc/fitalloc"
gzip -9n "$root"/usr/share/man/man?/*

depends=$(dependencies)
{
    sed -n '/^Description:/q; p' tools/packaging/control.in
    printf '%s\n' "Version: $VERSION" "Architecture: $architecture" "Maintainer: $maintainer" \
        "Installed-Size: $(du -sk --apparent-size "$root/usr" | cut -f1)" "Depends: $depends"
    sed -n '/^Description:/,$p' tools/packaging/control.in
} >"$root/DEBIAN/control"
echo "activate-noawait ldconfig" >"$root/DEBIAN/triggers"
echo "libfitalloc ${SONAME##*.} fitalloc (>= $VERSION)" >"$root/DEBIAN/shlibs"
(cd "$root" && find usr -type f | LC_ALL=C sort | xargs -d '\n' md5sum >DEBIAN/md5sums)

dpkg-deb --root-owner-group -Zxz --build "$root" "$work/package.deb" >/dev/null
mv "$work/package.deb" "$BUILD/fitalloc_${VERSION}_$architecture.deb"
echo "$BUILD/fitalloc_${VERSION}_$architecture.deb"
