# Shared by the set-up scripts: the checkout, its requirements, and virtual environments.

dtspn_root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

dtspn_runtime_requirements() {
  sed -n '/^install_requires/,/^$/s/^  *//p' "$dtspn_root/setup.cfg"
  cat "$dtspn_root"/requirements/{extras,test}.txt
}

# Usage: dtspn_venv PYTHON FOLDER REQUIREMENTS [VENV_OPTION]. Does nothing if it is up to date.
dtspn_venv() {
  [ "$(cat "$2/requirements.txt" 2>/dev/null)" = "$3" ] && return
  echo "Installing Python packages in $2" >&2
  "$1" -m venv ${4:-} "$2" && echo "$3" >"$2/wanted.txt" || return
  "$2/bin/python" -m pip install --quiet --no-compile -r "$2/wanted.txt" >"$2/pip.log" 2>&1 ||
    { cat "$2/pip.log" >&2; return 1; }
  mv "$2/wanted.txt" "$2/requirements.txt"
}
