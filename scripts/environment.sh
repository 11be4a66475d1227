# Sourced by `run` and `test`, which set $root.

# Brings .venv in line with the named requirements file.
prepare_environment() {
    for python in ${PYTHON:-python3 python3.13 python3.12 python3.11 python3.14 python}; do
        if "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            "$python" "$root/scripts/make_venv.py" "$root" "$1"
            return
        fi
    done
    echo "Python 3.11 or newer is needed. Install it, or name it in the variable PYTHON." >&2
    return 1
}
