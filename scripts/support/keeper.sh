#!/bin/sh
# Ends a command and all that it started, once its caller is done with it or has died.
#
# The caller gives the command a process group of its own, and the variable $1 in its environment. That finds even
# a process that has left the group. The caller writes the group's number to this script, and keeps the pipe open.
trap '' HUP INT TERM
read -r group
read -r _

running() {
    [ -n "$group" ] && kill -s 0 -- "-$group" && echo "-$group"
    grep -lF "$1=" /proc/[0-9]*/environ | cut -d / -f 3
}

# A launcher such as mpirun needs a moment to pass the first signal on.
for signal in TERM 0 0 0 KILL KILL; do
    left=$(running "$1")
    [ -n "$left" ] || break
    # shellcheck disable=SC2086
    kill -s "$signal" -- $left
    sleep 0.05
done 2> /dev/null
