#!/usr/bin/env bash
# Fuzzes every reader at once, each for SECONDS (600 by default). Needs cargo-fuzz and a release build.
# usage: scripts/fuzz.sh [SECONDS [READER...]]
set -euo pipefail
cd "$(dirname "$0")/.."
seconds=${1:-600}
all=(grammar automaton abnf ebnf gbnf regex y json csv shoe nurse retail plan xlsx ods solution rota calendar base decode)
readers=("${@:2}")
[ ${#readers[@]} -gt 0 ] || readers=("${all[@]}")
gramsat=${GRAMSAT:-target/release/gramsat}
corpus=fuzz/corpus

mkdir -p "${all[@]/#/$corpus/}" fuzz/artifacts
cp grammars/*.grammar $corpus/grammar
printf 'S[len 1..] -> (a | T)*[start 2, cost 1] .{1,2}\nT -> "b"? S[end ..3]' > $corpus/grammar/suffixes
cp grammars/*.automaton $corpus/automaton
cp instances/*.csv $corpus/csv
cp instances/ward.txt $corpus/nurse
printf '1\nSHOE\nACT 2\nSHIFT 2\ndemand [\n[0, 1.25],\n[4.3e+00, 0] ]\n' > $corpus/shoe/small
cp instances/bookshop/demand.csv $corpus/csv/days.csv
{
    printf 'SECTION_HORIZON\n1\nSECTION_TASKS\n1\nSECTION_STAFF\n1,360,600\nSECTION_COVER\n'
    for slot in $(seq 24 119); do
        next=$((slot + 1))
        printf '%d,%02d:%02d-%02d:%02d,1,0,1\n' $((1 + slot / 96)) $((slot / 4 % 24)) $((slot % 4 * 15)) $((next / 4 % 24)) $((next % 4 * 15))
    done
} > $corpus/retail/day
for seed in fuzz/seeds/*; do
    cp "$seed" "$corpus/$(basename "$seed")"
done
for sheet in demand staff shifts requests rules; do
    head -11 instances/care-home/$sheet.csv
    printf '\f'
done > $corpus/plan/ward
for instance in instances/*.json; do
    "$gramsat" convert "$instance" -o "$corpus/json/$(basename "$instance")"
done
"$gramsat" solve instances/staff.json -q -o $corpus/solution/staff.csv -o $corpus/solution/staff.json > /dev/null
{ head -24 tests/released/0.2.0/care-home.ics; printf 'END:VCALENDAR\r\n'; } > $corpus/calendar/two-events
printf 'c p show 1 0\np cnf 2 1\n1 -2 0\n\f1 1 1 work\n-1 1 1 off\n' > $corpus/base/small
for format in cnf lp; do
    { cat tests/released/cafe.$format; printf '\f'; cat tests/released/cafe.$format.answer; } > $corpus/decode/cafe.$format
done
answer='\f\ns SATISFIABLE\nv 1 -2 3 0\nv x1 -x2 x3\no 1\nv 101\nOptimal\nx1 1\ncell(1,1,"a")\n'
for format in dimacs opb wcnf lp asp; do
    echo '{"alphabet": ["a", "b"], "length": 1, "minimize": [{"costs": {"a": 1}}]}' |
        "$gramsat" encode - --format $format > $corpus/decode/$format
    printf '%b' "$answer" >> $corpus/decode/$format
done

# The readers have no unsafe code, so overflow checks and assertions find more than a sanitizer would.
cargo fuzz build --sanitizer none --debug-assertions --release
for reader in "${readers[@]}"; do
    READER=$reader cargo fuzz run --sanitizer none --debug-assertions --release readers "$corpus/$reader" -- \
        -max_total_time="$seconds" -max_len=4096 -timeout=30 -artifact_prefix="fuzz/artifacts/$reader-" \
        > "fuzz/artifacts/$reader.log" 2>&1 &
done
wait
status=0
for reader in "${readers[@]}"; do
    grep -H '^Done' "fuzz/artifacts/$reader.log" || { echo "$reader: see fuzz/artifacts/$reader.log"; status=1; }
done
exit $status
