"""The contests. Each side takes a Rig and returns its figures: seconds, unless their names say otherwise."""
import functools
import json
import os
import random
import statistics
import time

from .rig import BUCKET, KEY, SECRET, free_port

FILES_ON_MOUNTS = 30_000
SHARED_FILES = 4_000
SMALL_ON_CEPH = {1: 10_000, 1000: 5_000}
SMALL_ON_DISK = {1: 20_000}
WARM_UP_SECONDS = 25
S3PROXY = 'org.gaul:s3proxy:4.1.0:jar:jar-with-dependencies'
MULTIPART = ('--s3-upload-cutoff 16M --s3-chunk-size 16M --s3-upload-concurrency 8 --s3-disable-checksum'
             ' --multi-thread-streams 8 --ignore-checksum')


def full_tree(rig):
    return rig.input('full', 'mkdir $it; tar -xf /usr/src/linux-source-6.1.tar.xz -C $it --strip-components 1')


def reference_tar(rig):
    return rig.input('reference.tar', f'tar -cf $it -C {full_tree(rig)} fs include mm net')


def noise(rig):
    return rig.input('noise', 'mkdir $it; head -c 1G /dev/urandom >$it/file')


def berth_tree(rig):
    rig.ceph()
    tree = full_tree(rig)
    rig.shell(f'$berth init; tar -c -C {tree} . | wc -c')
    archive = rig.time(f'$berth archive {tree} /tree --json')
    summary = json.loads(archive.output.splitlines()[-1])
    figures = {'archive': archive.seconds, 'files per request': summary['files'] / summary['requests'],
               'again': rig.time(f'$berth archive {tree} /tree --json').seconds,
               'restore': rig.time('$berth restore /tree out --json').seconds}
    rig.shell(f'diff -r --no-dereference {tree} out')
    # The copy is what ages. To Berth its files are others than the tree's, so it gets a volume of its own.
    rig.variables['BERTH_STORE'] += '-aged'
    files = sorted(path for path in (rig.scratch / 'out').rglob('*') if path.is_file() and not path.is_symlink())
    rig.shell('$berth archive out /tree --json')
    for age in range(10):
        for path in random.Random(age).sample(files, len(files) // 20):
            with path.open('ab') as file:
                file.write(b'changed\n')
        figures['last changes'] = rig.time('$berth archive out /tree --json', settle=False).seconds
    figures['aged restore'] = rig.time('$berth restore /tree aged --json').seconds
    rig.shell('diff -r --no-dereference out aged')
    return figures


def restic_tree(rig):
    rig.ceph()
    tree = full_tree(rig)
    rig.shell(f'restic init -q; tar -c -C {tree} . | wc -c')
    return {'archive': rig.time(f'restic backup -q {tree}').seconds,
            'again': rig.time(f'restic backup -q {tree}').seconds,
            'restore': rig.time('restic restore -q --no-cache latest --target out').seconds}


def rclone_tree(rig):
    rig.ceph()
    return {'archive': rig.time(f'rclone copy -q --links --transfers 32 {full_tree(rig)} store:{BUCKET}/tree').seconds}


def piped_tree(rig):
    rig.ceph()
    rig.shell(f'mkdir out; tar -c -C {full_tree(rig)} . | rclone rcat -q store:{BUCKET}/tree.tar')
    return {'restore': rig.time(f'rclone cat store:{BUCKET}/tree.tar | tar -x -C out').seconds}


def mount_berth(rig, *directories):
    rig.ceph()
    rig.mounts('$berth mount $1', *directories)


def mount_cephfs(rig, *directories):
    rig.ceph('--cephfs')
    rig.shell('umount ceph/cephfs')
    rig.mounts('ceph-fuse -f -c ceph/ceph.conf $1', *directories)


def on_both_mounts(contest):
    return {'berth': functools.partial(contest, mount_berth), 'ceph-fuse': functools.partial(contest, mount_cephfs)}


def tar(mount, rig):
    source = reference_tar(rig)
    mount(rig, 'a')
    figures = {'extract': rig.time(f'tar -xf {source} -C a; . ./down').seconds}
    rig.shell('. ./up')
    figures['create'] = rig.time('tar -cf - -C a fs include mm net | cat >copy.tar').seconds
    if (rig.scratch / 'copy.tar').stat().st_size != (rig.work / 'reference.tar').stat().st_size:
        raise RuntimeError('the tree has come back with another size')
    return figures


def mdtest(kind, count, directories, mount, rig):
    mount(rig, *directories)
    flags = ' '.join(f'--dir {directory}' for directory in directories)
    phases = rig.bench(f'mdtest-{kind} --count {count} {flags} --remount "bash -ec \'. ./down; . ./up\'"')
    return {name: phase['seconds'] / count for name, phase in phases.items()}


def library(rig):
    rig.ceph()
    return {'create': 1 / rig.bench('mdtest-easy --count 1000000', until='create')['create']['perSecond']}


def large_by_rclone(rig, remote, cool=lambda: None):
    figures = {'write': rig.time(f'rclone copy {MULTIPART} {noise(rig)} {remote}:{BUCKET}/large').seconds}
    cool()
    figures['read'] = rig.time(f'rclone copy {MULTIPART} {remote}:{BUCKET}/large out').seconds
    rig.shell(f'cmp {noise(rig)}/file out/file')
    return figures


def large_direct(rig):
    rig.ceph()
    return large_by_rclone(rig, 'store')


def large_by_gateway(rig):
    rig.ceph()
    rig.shell(f'$berth mkdir /{BUCKET}')
    rig.remote('gateway', rig.gateway())
    return large_by_rclone(rig, 'gateway', cool=lambda: rig.remote('gateway', rig.gateway()))


def large_by_archive(rig):
    rig.ceph()
    rig.shell('$berth init')
    figures = {'write': rig.time(f'$berth archive {noise(rig)} /large --json').seconds,
               'read': rig.time('$berth restore /large out --json').seconds}
    rig.shell(f'cmp {noise(rig)}/file out/file')
    return figures


def large_by_mount(rig):
    mount_berth(rig, 'a')
    figures = {'write': rig.time(f'dd if={noise(rig)}/file of=a/file bs=1M conv=fsync status=none').seconds}
    rig.shell('. ./down; . ./up')
    figures['read'] = rig.time('dd if=a/file of=out bs=1M status=none').seconds
    rig.shell(f'cmp {noise(rig)}/file out')
    return figures


def small_objects(rig, endpoint, counts):
    """`counts` gives the objects for each number of prefixes. Rounds that are not timed warm the server first."""
    def play(prefixes, until):
        return rig.bench(f's3-objects --endpoint {endpoint} --count {counts[prefixes]} --prefixes {prefixes}', until)

    warm_at = time.monotonic() + WARM_UP_SECONDS
    while time.monotonic() < warm_at:
        play(1, 'get')
    return {f'{name} {prefixes}': 1 / phase['perSecond']
            for prefixes in counts for name, phase in play(prefixes, 'get-warm' if prefixes == 1 else 'put').items()}


def small_on_ceph(through_berth, rig):
    rig.ceph()
    return small_objects(rig, rig.gateway() if through_berth else rig.endpoint, SMALL_ON_CEPH)


def small_embedded(rig):
    return small_objects(rig, rig.gateway(), SMALL_ON_DISK)


def small_s3proxy(rig):
    jars = rig.input('s3proxy', f'mvn -B -q dependency:copy -Dartifact={S3PROXY} -DoutputDirectory=$it')
    port = free_port()
    (rig.scratch / 'objects').mkdir()
    (rig.scratch / 's3proxy.conf').write_text(
        f's3proxy.endpoint=http://127.0.0.1:{port}\ns3proxy.authorization=aws-v2-or-v4\ns3proxy.identity={KEY}\n'
        f's3proxy.credential={SECRET}\njclouds.provider=filesystem\njclouds.filesystem.basedir={rig.scratch}/objects\n')
    command = f'exec java -DLOG_LEVEL=warn -jar {jars}/*.jar --properties s3proxy.conf'
    return small_objects(rig, rig.serve(['bash', '-c', command], port), SMALL_ON_DISK)


def start(command, rig):
    rig.shell('$berth mkdir /a /b')
    times = [rig.time(f'for _ in 1 2 3 4 5; do {command}; done', settle=False).seconds / 5 for _ in range(5)]
    return {'start': statistics.median(times)}


def many_files(count, rig):
    rig.ceph()
    tree = rig.work / f'files-{count}'
    if not tree.exists():
        draft = rig.scratch / 'draft'
        for index in range(count):
            directory = draft / f'{index // 100_000}/{index // 1000 % 100}'
            if index % 1000 == 0:
                directory.mkdir(parents=True)
            (directory / f'file.{index}').write_bytes(os.urandom(100))
        draft.rename(tree)
    rig.variables['tree'] = str(tree)
    rig.shell('$berth init; tar -c -C "$tree" . | wc -c')
    cost = rig.time('$berth archive "$tree" /tree --json')
    return {'archive': cost.seconds, 'resident MiB': cost.resident_mib}


ALL = {
    'tree': {'berth': berth_tree, 'restic': restic_tree, 'rclone': rclone_tree, 'tar': piped_tree},
    'tar': on_both_mounts(tar),
    'easy': {**on_both_mounts(functools.partial(mdtest, 'easy', FILES_ON_MOUNTS, ['a'])), 'library': library},
    'hard': on_both_mounts(functools.partial(mdtest, 'hard', SHARED_FILES, ['a', 'b'])),
    'large': {'archive': large_by_archive, 'direct': large_direct, 'fuse': large_by_mount, 's3': large_by_gateway},
    'small': {'berth': functools.partial(small_on_ceph, True), 'direct': functools.partial(small_on_ceph, False)},
    'embedded': {'berth': small_embedded, 's3proxy': small_s3proxy},
    'start': {'berth': functools.partial(start, '$berth ls'), 'java': functools.partial(start, 'java -version 2>&1')},
    'scale': {'100,000': functools.partial(many_files, 100_000), 'a million': functools.partial(many_files, 1_000_000)},
}


def uses_s3(contest, side):
    return contest not in ('embedded', 'start') and side != 'ceph-fuse'


def schedule(rounds, latencies):
    """Gives out the runs so that the sides of a contest take turns."""
    for contest, sides in ALL.items():
        for number in range(rounds):
            for latency in latencies:
                for side in sides:
                    if latency == 0 or uses_s3(contest, side):
                        yield {'contest': contest, 'side': side, 'latency': latency, 'round': number}
