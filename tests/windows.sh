#!/usr/bin/env bash
# Runs Windows builds of the tool and of V6 under Wine. The argument is the folder that holds them.
# `.ci/windows` makes that folder, and calls this.
set -euo pipefail

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
# A home folder with an accent and a space, as a student's may have.
home="$scratch/Zoë Ng"
mkdir -p "$home/work"
cp "$1"/{plcc-rs.exe,v6-interpreter.exe,bcryptprimitives.dll} "$home"
cd "$home/work"
# Otherwise Wine starts afresh for each command.
wineserver --persistent 2> /dev/null || true
export PLCC_RS_CACHE=cache

# Usage: expect TEXT COMMAND...
expect() {
    local wanted=$1 printed
    shift
    # Not a pipe, which Wine's services would hold open.
    timeout 300 wine "$@" > "$scratch/printed" 2>&1 || true
    printed=$(tr -d '\r' < "$scratch/printed")
    [[ $printed == *"$wanted"* ]] || { printf 'FAIL %s\nexpected: %s\nprinted: %s\n' "$*" "$wanted" "$printed"; exit 1; }
    echo "ok: $*"
}
tool=../plcc-rs.exe
printf 'let f = proc(x) +(x, 1)\r\nin .f(41)\r\n' > program

expect 'OBJ: OK' $tool check OBJ
expect "2: IN 'in'" $tool scan V6 program
expect 'OK' $tool parse V6 program
expect 'expected token RPAREN' $tool parse V6 -e '+(1, 2'
expect 'Wrote' $tool new mine --from V6
expect 'mine: OK' $tool check mine
expect 'Wrote' $tool new copy --from OBJ --copy
expect 'copy: OK' $tool check copy
expect 'Wrote' $tool doc mine -o mine.html
grep -q '<svg' mine.html

expect 'Installed' $tool shims bin
printf '%s\r\n' "token NUM '\d+'" "skip SPACE '\s+'" > grammar
echo '12 34' > numbers
expect "NUM '34'" cmd /c 'bin\plccmk.cmd' -c grammar '&&' 'bin\scan.cmd' numbers < /dev/null
cp mine/grammar grammar
expect 'OK' cmd /c 'bin\parse.cmd' -n < program

expect 42 ../v6-interpreter.exe program
expect 20000 ../v6-interpreter.exe -e 'letrec f = proc(n) if n then add1(.f(sub1(n))) else 0 in .f(20000)'
expect 'recursion too deep' ../v6-interpreter.exe -e 'let f = proc(f) .f(f) in .f(f)'
