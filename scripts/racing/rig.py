"""What one side of a contest runs on: an empty Ceph, a scratch directory, servers, mounts and clocks."""
import collections
import contextlib
import functools
import json
import os
import shlex
import shutil
import socket
import subprocess
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BERTH = str(ROOT / 'berth')
RGW_PORT = 7480
BUCKET = 'race'
KEY, SECRET = 'testaccesskey', 'testsecretkey'
PACKAGES = ['restic', 'rclone', 'nodejs', 'linux-source-6.1', 'xz-utils', 'fuse3']
START_SECONDS = 120

Cost = collections.namedtuple('Cost', 'seconds resident_mib output')


@functools.cache
def install():
    status = subprocess.run(['dpkg-query', '-Wf', '${db:Status-Status}\n', *PACKAGES], capture_output=True, text=True)
    if status.stdout.split() != ['installed'] * len(PACKAGES):
        subprocess.run(['apt-get', '-qq', 'update'], check=True)
        subprocess.run(['apt-get', '-qq', 'install', '-y', '--no-install-recommends', *PACKAGES], check=True)
    subprocess.run([BERTH, '--version'], check=True, stdout=subprocess.DEVNULL)
    # The launcher's own build shares the classes, but one by `mvn` does not.
    jar, classes = (ROOT / 'cli/target' / name for name in ('berth.jar', 'berth.jsa'))
    if not classes.exists() or classes.stat().st_mtime <= jar.stat().st_mtime:
        subprocess.run([ROOT / 'scripts/share-classes'], check=True)


def free_port():
    with socket.create_server(('127.0.0.1', 0)) as server:
        return server.getsockname()[1]


def stolen_share():
    """Returns a function that tells what part of the processors' time a hypervisor has since given to others."""
    def ticks():
        return [int(field) for field in Path('/proc/stat').read_text().split()[1:9]]

    before = ticks()

    def since():
        spent = [now - then for now, then in zip(ticks(), before)]
        return spent[7] / sum(spent)

    return since


def wait_for(condition, process):
    deadline = time.monotonic() + START_SECONDS
    while not condition():
        if process.poll() is not None or time.monotonic() > deadline:
            raise RuntimeError(f'{shlex.join(process.args)} did not start')
        time.sleep(0.01)


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(('127.0.0.1', port)) == 0


class Rig(contextlib.ExitStack):
    """Everything that it starts ends with it."""

    def __init__(self, work, latency_ms):
        super().__init__()
        install()
        self.work, self.latency_ms = work, latency_ms
        self.scratch = work / 'scratch'
        self.variables = {name: value for name, value in os.environ.items()
                          if not name.lower().endswith('_proxy') and not name.startswith(('AWS_', 'BERTH_STORE'))}
        self.variables.update(
            AWS_ACCESS_KEY_ID=KEY, AWS_SECRET_ACCESS_KEY=SECRET, AWS_REGION='us-east-1', AWS_EC2_METADATA_DISABLED='true',
            BERTH_ACCESS_KEY=KEY, BERTH_SECRET_KEY=SECRET, RESTIC_PASSWORD=SECRET,
            RESTIC_CACHE_DIR=str(self.scratch / 'restic-cache'), RCLONE_CONFIG='/dev/null', berth=BERTH)
        shutil.rmtree(self.scratch, ignore_errors=True)
        self.scratch.mkdir()
        self.callback(shutil.rmtree, self.scratch)

    def ceph(self, *flags):
        """Starts Ceph with one bucket, and points Berth, restic and rclone's remote `store:` at that."""
        self.callback(self.shell, f'{ROOT}/scripts/ceph-dev down ceph')
        self.shell(f'{ROOT}/scripts/ceph-dev up ceph {" ".join(flags)}')
        port = RGW_PORT
        if self.latency_ms:
            port = free_port()
            self.serve([f'{ROOT}/scripts/s3-tap', str(port), str(RGW_PORT), '--latency', str(self.latency_ms)], port)
        self.endpoint = f'http://127.0.0.1:{port}'
        self.remote('store', self.endpoint)
        self.variables.update(BERTH_STORE=f's3://{BUCKET}/berth', BERTH_STORE_ENDPOINT=self.endpoint,
                              RESTIC_REPOSITORY=f's3:{self.endpoint}/{BUCKET}/restic')
        # The first object makes Ceph create its pools, which is no side's cost.
        self.shell(f'rclone mkdir store:{BUCKET}; head -c 5M /dev/zero | rclone rcat -q store:{BUCKET}/first')

    def remote(self, name, endpoint):
        settings = dict(TYPE='s3', PROVIDER='Ceph', ENDPOINT=endpoint, ACCESS_KEY_ID=KEY, SECRET_ACCESS_KEY=SECRET)
        self.variables.update({f'RCLONE_CONFIG_{name.upper()}_{key}': value for key, value in settings.items()})

    def start(self, command):
        process = subprocess.Popen(command, cwd=self.scratch, env=self.variables, stdout=subprocess.DEVNULL)
        self.callback(process.wait, START_SECONDS)
        self.callback(process.terminate)
        return process

    def serve(self, command, port):
        wait_for(functools.partial(is_listening, port), self.start(command))
        return f'http://127.0.0.1:{port}'

    def gateway(self):
        port = free_port()
        return self.serve([BERTH, 'serve', '--listen', f'127.0.0.1:{port}'], port)

    def shell(self, script):
        return self.time(script, settle=False).output

    def time(self, script, settle=True):
        """Runs a script that must succeed. What earlier steps left for the disk to write is written first."""
        if settle:
            os.sync()
        start = time.monotonic()
        with subprocess.Popen(['bash', '-euo', 'pipefail', '-c', script], cwd=self.scratch, env=self.variables,
                              stdout=subprocess.PIPE, text=True) as process:
            output = process.stdout.read()
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            raise RuntimeError(f'exit code {process.returncode}: {script}')
        return Cost(time.monotonic() - start, usage.ru_maxrss / 1024, output)

    def bench(self, arguments, until=None):
        """Runs `berth bench`, and returns each phase's figures by its name. After the phase `until` it is killed."""
        os.sync()
        phases = {}
        with subprocess.Popen(['bash', '-c', f'exec $berth bench {arguments} --json'], cwd=self.scratch,
                              env=self.variables, stdout=subprocess.PIPE, text=True) as process:
            for phase in map(json.loads, process.stdout):
                phases[phase['phase']] = phase
                if phase['phase'] == until:
                    process.kill()
                    return phases
        if process.returncode:
            raise RuntimeError(f'exit code {process.returncode}: berth bench {arguments}')
        return phases

    def mounts(self, command, *directories):
        """Writes ./up and ./down, which mount and unmount. `command` serves "$1" in the foreground."""
        for directory in directories:
            (self.scratch / directory).mkdir()
        each = ' '.join(directories)
        (self.scratch / 'up').write_text(f'''serve() {{ exec {command}; }}
            for it in {each}; do
              (serve $it & echo $! >$it.pid; wait $!; echo $? >$it.end) </dev/null >>mount.log 2>&1 &
              until mountpoint -q $it; do [[ ! -e $it.end ]] || {{ cat mount.log >&2; exit 1; }}; sleep 0.01; done
            done''')
        (self.scratch / 'down').write_text(f'''for it in {each}; do
              [[ -e $it.pid ]] || continue
              umount $it
              until [[ -s $it.end ]]; do sleep 0.01; done
              [[ $(<$it.end) == 0 ]]
              rm $it.pid $it.end
            done''')
        self.callback(self.shell, '. ./down')
        self.shell('. ./up')

    def input(self, name, script):
        """Returns a path in the work directory, which a script makes as "$it" the first time."""
        path = self.work / name
        if not path.exists():
            self.shell(f'it={shlex.quote(str(self.scratch / name))}\n{script}')
            (self.scratch / name).rename(path)
        return shlex.quote(str(path))
