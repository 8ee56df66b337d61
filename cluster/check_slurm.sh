#!/usr/bin/env bash
# Run the demo locally and through a one-node SLURM on loopback, kill one job on the way, and check
# that it is retried and that the results agree. Arguments go to both runs, as in --target simulate.
# CONFIG may name other settings with `name: demo`.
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
for tool in munged slurmctld slurmd sbatch ss; do
	command -v $tool >/dev/null ||
		fail "no $tool. Try: apt-get install slurmctld slurmd slurm-client munge iproute2"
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

stop() {
	set +e
	# Each run leads a process group of its own. After a mere TERM, Snakemake would wait for jobs.
	for run in "${runs[@]}"; do kill -KILL -- "-$run" 2>/dev/null; done
	if ((${#daemons[@]} == 3)); then
		timeout 10 scancel --partition check
		# Each job step has a socket here until its processes have gone.
		for _ in {1..60}; do [[ $(find "$work/spool" -type s) ]] && sleep 1 || break; done
	fi
	for ((n = ${#daemons[@]} - 1; n >= 0; n--)); do
		kill "${daemons[n]}" && wait "${daemons[n]}"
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

mkdir -p "$work"/{state,spool} "${conf%/*}"
(set -o noclobber && cat >$conf) <<END
ClusterName=check
SlurmctldHost=$host($address)
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
AuthInfo=socket=$work/munge.socket
SlurmUser=root
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0
MinJobAge=86400
ReturnToService=2
# The node claims a fixed size, so that the check is the same on every machine.
SlurmdParameters=config_overrides
NodeName=$host NodeAddr=$address CPUs=4 RealMemory=32000
PartitionName=check Nodes=$host Default=YES MaxTime=INFINITE State=UP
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
for daemon in slurmctld slurmd; do
	# In a session of its own, so that Ctrl-C leaves it there to cancel the jobs.
	setsid $daemon -D &>"$work/$daemon.log" &
	daemons+=($!)
done
deadline=$((SECONDS + 60))
node_is_idle() {
	((SECONDS < deadline)) || fail "the node did not come up."
	[[ $(sinfo -h -o %T 2>/dev/null) == idle ]]
}
await $! "the node" node_is_idle

check_loopback() {
	local listening
	listening=$(ss -Hltnp | awk '/"(slurm|srun)/ { print $4 }')
	[[ $listening ]] || fail "cannot see where SLURM listens."
	if grep -v '^127\.' <<<"$listening"; then fail "SLURM listens beyond loopback."; fi
}
check_loopback
echo "$(sinfo --version) is up on $address."

run=(setsid "$python" -m mortgagelab run "${CONFIG:-$here/check.yaml}" --cores 2 "$@")
"${run[@]}" --out "$work/local" &>"$work/local.log" &
runs+=($!)
"${run[@]}" --out "$work/slurm" --slurm -- --profile "$work/site.yaml" &
runs+=($!)

# The jobs of the first shard, oldest first: id, state and memory in MB.
shard_jobs() {
	squeue -h -t all --noconvert -S i -o '%k %i %T %m' |
		awk '$1 == "rule_simulate_shard_wildcards_0" { print $2, $3, $4 + 0 }'
}
await "${runs[1]}" "the first shard" test -e "$work/slurm/demo/logs/simulate_shard-0.log"
read -r victim _ <<<"$(shard_jobs)"
scancel --signal KILL "$victim"
echo "Killed job $victim, the first shard, while it was at work."
check_loopback

wait "${runs[1]}" || fail "the run through SLURM failed."
wait "${runs[0]}" || fail "the local run failed."
runs=()

read -r _ killed before retry finished after <<<"$(shard_jobs | xargs)"
[[ $killed != COMPLETED && $finished == COMPLETED ]] || fail "no retry: $(shard_jobs | xargs)"
((after > before)) || fail "the retry asked for no more memory."
echo "Job $victim ($before MB) was $killed, and job $retry ($after MB) $finished in its place."
echo "SLURM completed $(squeue -h -t COMPLETED | wc -l) jobs."
"$python" -m mortgagelab verify "$work/slurm/demo" "$work/local/demo" ||
	fail "the results differ."
echo "Passed."
