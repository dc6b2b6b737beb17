# Sourced by `run` and `test`: makes the virtual environment and fetches missing system libraries.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv=$root/.venv
python=${PYTHON:-python3}

window_packages=(libgl1 libegl1 libgl1-mesa-dri libglib2.0-0 libdbus-1-3 libfontconfig1 libxkbcommon-x11-0
    libxcb-cursor0 libxcb-icccm4 libxcb-keysyms1 libxcb-shape0)

fail() {
    echo "$*" >&2
    exit 1
}

# On Debian and its kin, installs those of the named packages that are missing. Asks first, unless root.
need_packages() {
    command -v dpkg-query >/dev/null && command -v apt-get >/dev/null || return 0
    local package answer missing=() sudo=()
    for package in "$@"; do
        # Newer releases have renamed some libraries with a t64 suffix.
        [[ $(dpkg-query -W -f='${Status}\n' "$package" "${package}t64" 2>/dev/null) == *"ok installed"* ]] ||
            missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    if [ "$(id -u)" != 0 ]; then
        sudo=(sudo)
        echo "Flockview needs these system packages: ${missing[*]}" >&2
        if [ ! -t 0 ] || ! read -r -p "Install them with sudo apt-get? [y/N] " answer || [[ $answer != [yY]* ]]; then
            echo "Not installed. If something fails, run: sudo apt-get install ${missing[*]}" >&2
            return 0
        fi
    fi
    "${sudo[@]}" apt-get update -qq >&2
    "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
}

# Installs the project with the given extras, unless that has been done since pyproject.toml last changed.
need_environment() {
    local extras=$1 stamp=$venv/installed${1:+-$1}
    if [ ! -x "$venv/bin/pip" ]; then
        "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null ||
            fail "Flockview needs Python 3.11 or later. Install it, or name it in the PYTHON variable."
        "$python" -c 'import ensurepip' 2>/dev/null || need_packages python3-venv
        "$python" -m venv "$venv"
    fi
    if ! cmp -s "$root/pyproject.toml" "$stamp"; then
        echo "Installing Flockview's Python libraries into $venv; this takes a minute or two, once." >&2
        "$venv/bin/pip" install --quiet --disable-pip-version-check --editable "$root${extras:+[$extras]}" >&2
        cp "$root/pyproject.toml" "$stamp"
    fi
}
