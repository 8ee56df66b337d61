#!/usr/bin/env bash
# Run the demo locally and through a two-node SLURM on loopback. Kill one job on the way, and later
# a whole node, and check that their work is done again and that the results agree.
# Arguments go to both runs, as in --target simulate. CONFIG may name other settings with `name: demo`.
# Needs root, on a machine with no SLURM configuration. See docs/how-to/cluster.md.
set -euo pipefail

here=$(cd "$(dirname "$0")" && pwd)
python=${PYTHON:-$here/../.venv/bin/python}
# SLURM's default place, since the executor drops SLURM_CONF from its jobs.
conf=/etc/slurm/slurm.conf
host=$(hostname -s)
PATH=$PATH:/usr/sbin

fail() {
	echo "check_slurm: $*" >&2
	exit 1
}

for file in $conf /etc/slurm-llnl/slurm.conf /usr/local/etc/slurm.conf /run/slurm/conf/slurm.conf; do
	if [[ -e $file || -L $file ]]; then fail "this machine has a SLURM of its own ($file)."; fi
done
if [[ -n ${SLURM_CONF:-}${SLURM_CONF_SERVER:-}${SLURM_JOB_ID:-} ]] ||
	grep -qsxE 'slurm(ctl|db)?d' /proc/[0-9]*/comm; then
	fail "this machine has a SLURM of its own (a daemon, or SLURM_* in the environment)."
fi
((EUID == 0)) || fail "run this as root, in a container or a virtual machine."
for tool in munged slurmctld slurmd sbatch ss pgrep; do
	command -v $tool >/dev/null ||
		fail "no $tool. Try: apt-get install slurmctld slurmd slurm-client munge iproute2 procps"
done
"$python" -c 'import mortgagelab, snakemake_executor_plugin_slurm' ||
	fail "set PYTHON to an interpreter with mortgagelab and snakemake-executor-plugin-slurm."
# The daemons bind to the address of the machine's name.
address=$(getent ahostsv4 "$host" | awk 'NR == 1 { print $1 }') || true
[[ $address == 127.* ]] || fail "$host must resolve to a loopback address in /etc/hosts."

work=$(mktemp -d -t check-slurm.XXXXXX)
chmod 755 "$work"
daemons=()
runs=()
declare -A slurmd_of

# The processes of a node's job steps. Each step's daemon holds a socket in that node's spool.
steps_on() {
	ss -Hxlp | grep -F "$work/spool/$1" | grep -oP 'pid=\K\d+' | sort -u |
		while read -r step; do family "$step"; done
}

family() {
	echo "$1"
	for child in $(pgrep -P "$1"); do family "$child"; done
}

stop() {
	set +e
	# Each run leads a process group of its own. After a mere TERM, Snakemake would wait for jobs.
	for run in "${runs[@]}"; do kill -KILL -- "-$run" 2>/dev/null; done
	if ((${#daemons[@]} >= 3)); then
		timeout 10 scancel --partition check
		for _ in {1..60}; do [[ $(steps_on "") ]] && sleep 1 || break; done
	fi
	for ((n = ${#daemons[@]} - 1; n >= 0; n--)); do
		[[ ${daemons[n]} ]] && kill "${daemons[n]}" && wait "${daemons[n]}"
	done
	if grep -qsF "$work" $conf; then rm $conf; fi
	echo "Stopped the daemons. Logs and results: $work"
}
trap stop EXIT
trap 'exit 130' INT TERM HUP

# Wait for a command to succeed, for as long as a process lives.
await() {
	local process=$1 subject=$2
	shift 2
	until "$@"; do
		kill -0 "$process" 2>/dev/null || fail "gave up waiting for $subject."
		sleep 0.2
	done
}

mkdir -p "$work"/{state,spool/{one,two}} "${conf%/*}"
(set -o noclobber && cat >$conf) <<END
ClusterName=check
SlurmctldHost=$host($address)
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
# A requeued job waits until its old credential has expired.
AuthInfo=socket=$work/munge.socket,cred_expire=20
SlurmUser=root
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool/%n
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd-%n.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0
MinJobAge=86400
ReturnToService=2
# A silent node is given up after this many seconds. The usual value is 300.
SlurmdTimeout=20
# The nodes claim a fixed size, so that the check is the same on every machine.
SlurmdParameters=config_overrides
NodeName=one NodeHostname=$host NodeAddr=$address Port=6821 CPUs=2 RealMemory=32000
NodeName=two NodeHostname=$host NodeAddr=$address Port=6822 CPUs=2 RealMemory=32000
PartitionName=check Nodes=one,two Default=YES MaxTime=INFINITE State=UP
END
cat >"$work/site.yaml" <<END
# This SLURM keeps no accounts.
slurm-no-account: true
slurm-status-command: squeue
slurm-init-seconds-before-status-checks: 1
seconds-between-status-checks: 1
default-resources:
  slurm_partition: check
END

(umask 077 && head -c 128 /dev/urandom >"$work/munge.key")
munged --foreground --key-file "$work/munge.key" --socket "$work/munge.socket" \
	--pid-file "$work/munged.pid" --seed-file "$work/munge.seed" &>"$work/munged.log" &
daemons+=($!)
await $! munged test -S "$work/munge.socket"
# Each in a session of its own, so that Ctrl-C leaves it there to cancel the jobs.
setsid slurmctld -D &>"$work/slurmctld.log" &
daemons+=($!)
for node in one two; do
	setsid slurmd -D -N $node &>"$work/slurmd-$node.log" &
	slurmd_of[$node]=${#daemons[@]}
	daemons+=($!)
done
deadline=$((SECONDS + 60))
nodes_are_idle() {
	((SECONDS < deadline)) || fail "the nodes did not come up."
	[[ $(sinfo -h -o '%D %T' 2>/dev/null) == "2 idle" ]]
}
await $! "the nodes" nodes_are_idle

check_loopback() {
	local listening
	listening=$(ss -Hltnp | awk '/"(slurm|srun)/ { print $4 }')
	[[ $listening ]] || fail "cannot see where SLURM listens."
	if grep -v '^127\.' <<<"$listening"; then fail "SLURM listens beyond loopback."; fi
}
check_loopback
echo "$(sinfo --version) is up on $address, with two nodes."

run=(setsid "$python" -m mortgagelab run "${CONFIG:-$here/check.yaml}" --cores 2 "$@")
"${run[@]}" --out "$work/local" &>"$work/local.log" &
runs+=($!)
"${run[@]}" --out "$work/slurm" --slurm -- --profile "$work/site.yaml" &
runs+=($!)

# The jobs of a step, oldest first: id, state, memory in MB and node.
jobs_of() {
	squeue -h -t all --noconvert -S i -o '%k %i %T %m %N' |
		awk -v step="rule_$1" '$1 == step { print $2, $3, $4 + 0, $5 }'
}
logs=$work/slurm/demo/logs

await "${runs[1]}" "the step clean_tape" test -e "$logs/clean_tape.log"
read -r victim _ <<<"$(jobs_of clean_tape)"
scancel --signal KILL "$victim"
echo "Killed job $victim, clean_tape, while it was at work."

shard=simulate_shard_wildcards_0
await "${runs[1]}" "the first shard" test -e "$logs/simulate_shard-0.log"
read -r stranded _ _ lost <<<"$(jobs_of $shard)"
check_loopback
# SLURM is told nothing, as in a power cut, and must notice the silence.
place=${slurmd_of[$lost]}
mapfile -t doomed < <(echo "${daemons[place]}" && steps_on "$lost")
disown "${daemons[place]}"
daemons[place]=
kill -KILL "${doomed[@]}" 2>/dev/null || true
echo "Killed node $lost (${#doomed[@]} processes) while it ran job $stranded, the first shard."

wait "${runs[1]}" || fail "the run through SLURM failed."
wait "${runs[0]}" || fail "the local run failed."
runs=()

read -r _ killed before _ retry finished after _ <<<"$(jobs_of clean_tape | xargs)"
[[ $killed != COMPLETED && $finished == COMPLETED ]] || fail "no retry: $(jobs_of clean_tape)"
((after > before)) || fail "the retry asked for no more memory."
echo "Job $victim ($before MB) was $killed, and job $retry ($after MB) $finished in its place."

[[ $(sinfo -h -n "$lost" -o %T) == down* ]] || fail "SLURM does not count node $lost as down."
read -r again finished _ survivor <<<"$(jobs_of $shard | tail -n 1)"
[[ $finished == COMPLETED && $survivor != "$lost" ]] ||
	fail "the shard was not run again on the other node: $(jobs_of $shard)"
echo "Node $lost is down, and the first shard $finished on node $survivor as job $again."
squeue -h -t COMPLETED -o %N | sort | uniq -c | awk '{ print "Node " $2 " completed " $1 " jobs." }'
"$python" -m mortgagelab verify "$work/slurm/demo" "$work/local/demo" ||
	fail "the results differ."
echo "Passed."
