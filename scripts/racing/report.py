"""Turns the figures into ratios against the targets, as a table and a chart."""
import collections
import html
import math
import re
import statistics

from .contests import uses_s3

FAR_MS = 20

# A run counts as disturbed if a hypervisor has given more of the processors' time to others.
MAX_STOLEN = 0.1

# A row's ratio is `over` / `under`, each a contest, a side and a figure. `under` may be a plain number.
Row = collections.namedtuple('Row', 'work over under bound target')


def faster(work, contest, figure, peer, target, side='berth'):
    return Row(work, (contest, peer, figure), (contest, side, figure), 'at least', target)


ROWS = [
    faster('Archive the full tree: times restic', 'tree', 'archive', 'restic', 1.5),
    faster('Archive it: times rclone copy', 'tree', 'archive', 'rclone', 10),
    Row('Archive it: files for each request', ('tree', 'berth', 'files per request'), 1, 'at least', 200),
    faster('Restore it: times restic', 'tree', 'restore', 'restic', 2),
    Row('Restore it: time over piped tar', ('tree', 'berth', 'restore'), ('tree', 'tar', 'restore'), 'at most', 1.2),
    *(Row(f'{work.title()} it: time with {FAR_MS} ms over without',
          ('tree', 'berth', work, FAR_MS), ('tree', 'berth', work, 0), 'at most', 1.3) for work in ('archive', 'restore')),
    faster('Archive it again: times restic', 'tree', 'again', 'restic', 1),
    Row('Restore it aged: time over the first', ('tree', 'berth', 'aged restore'), ('tree', 'berth', 'restore'), 'at most', 1.5),
    faster('tar -x on FUSE: times ceph-fuse', 'tar', 'extract', 'ceph-fuse', 7),
    faster('tar -c on FUSE: times ceph-fuse', 'tar', 'create', 'ceph-fuse', 4),
    *(faster(f'mdtest-easy {phase} on FUSE: times ceph-fuse', 'easy', phase, 'ceph-fuse', 5)
      for phase in ('create', 'stat', 'delete')),
    faster('mdtest-easy create in Java: times ceph-fuse', 'easy', 'create', 'ceph-fuse', 70, side='library'),
    *(faster(f'mdtest-hard {phase} on two mounts: times ceph-fuse', 'hard', phase, 'ceph-fuse', 3)
      for phase in ('write', 'stat', 'read', 'delete')),
    *(faster(f'{phase.title()} 1 GiB by {way}: times the store', 'large', phase, 'direct', 0.8, side=way.lower())
      for phase in ('write', 'read') for way in ('archive', 'FUSE', 'S3')),
    faster('4 KiB PUT, one prefix: times the store', 'small', 'put 1', 'direct', 3),
    faster('4 KiB PUT, 1,000 prefixes: times the store', 'small', 'put 1000', 'direct', 0.5),
    faster('4 KiB GET, warm: times the store', 'small', 'get-warm 1', 'direct', 5),
    faster('4 KiB PUT, embedded: times S3Proxy', 'embedded', 'put 1', 's3proxy', 2),
    faster('4 KiB GET, embedded: times S3Proxy', 'embedded', 'get-warm 1', 's3proxy', 2),
    Row('berth ls: time over java -version', ('start', 'berth', 'start'), ('start', 'java', 'start'), 'at most', 10),
    Row('Archive a million files: time over 100,000', ('scale', 'a million', 'archive'), ('scale', '100,000', 'archive'), 'at most', 11),
    Row('Archive a million files: MiB resident', ('scale', 'a million', 'resident MiB'), 1, 'at most', 1024),
]

Result = collections.namedtuple('Result', 'ratio over under rounds disturbed')


def measure(runs, row, latency):
    """Returns the ratio of two medians, or None if either is missing. Disturbed runs count only where all were."""
    def values(term):
        contest, side, figure, *fixed = term
        wanted = fixed[0] if fixed else latency if uses_s3(contest, side) else 0
        found = [(run['figures'][figure], run['stolen'] > MAX_STOLEN) for run in runs
                 if (run['contest'], run['side'], run['latency']) == (contest, side, wanted)]
        return [(value, flag) for value, flag in found if not flag] or found

    terms = [term for term in (row.over, row.under) if isinstance(term, tuple)]
    samples = [values(term) for term in terms]
    feels_latency = any(len(term) == 3 and uses_s3(*term[:2]) for term in terms)
    if not all(samples) or (latency and not feels_latency):
        return None
    over, under = [*(statistics.median(value for value, _ in sample) for sample in samples), row.under][:2]
    disturbed = any(flag for sample in samples for _, flag in sample)
    return Result(over / under, over, under, min(map(len, samples)), disturbed)


def margin(row, result):
    """Returns by what factor a result is better than its target."""
    return result.ratio / row.target if row.bound == 'at least' else row.target / result.ratio


def number(value):
    return f'{value:,.0f}' if value >= 100 else f'{value:.3g}'


def cell(row, result):
    if result is None:
        return ''
    ratio = number(result.ratio) + '†' * result.disturbed
    if not isinstance(row.under, tuple):
        return ratio
    scale, unit = (1e6, 'µs') if max(result.over, result.under) < 0.04 else (1, 's')
    return f'{ratio} ({number(result.over * scale)} / {number(result.under * scale)} {unit})'


def table(runs):
    lines = [f'| Work | Target | Measured | Met | With {FAR_MS} ms | Rounds |', '|---|---|---|---|---|---|']
    for row in ROWS:
        near, far = measure(runs, row, 0), measure(runs, row, FAR_MS)
        if near or far:
            met = '' if near is None else 'yes' if margin(row, near) >= 1 else '**no**'
            rounds = ' and '.join(dict.fromkeys(str(result.rounds) for result in (near, far) if result))
            lines.append(f'| {row.work} | {row.bound} {row.target:,} | {cell(row, near)} | {met} | {cell(row, far)} | {rounds} |')
    return '\n'.join(lines)


def chart(runs):
    """Each bar grows from its target, on a logarithmic scale: to the right if that is beaten."""
    results = [(row, measure(runs, row, 0)) for row in ROWS if measure(runs, row, 0)]
    middle, doubling, pitch = 640, 45, 20
    height = pitch * (len(results) + 2)
    parts = [f'<svg xmlns="http://www.w3.org/2000/svg" width="900" height="{height}" font-family="sans-serif" font-size="12">',
             f'<rect width="900" height="{height}" fill="white"/>']
    for power in range(-4, 5, 2):
        x = middle + power * doubling
        label = 'target' if power == 0 else f'{2 ** abs(power)} times {"better" if power > 0 else "worse"}'
        parts.append(f'<path d="M{x} {pitch}V{height}" stroke="{"#ddd" if power else "black"}"/>'
                     f'<text x="{x}" y="14" text-anchor="middle">{label}</text>')
    for index, (row, result) in enumerate(results):
        y = pitch * (index + 1.5)
        width = max(-4.5, min(4.5, math.log2(margin(row, result)))) * doubling
        parts.append(f'<text x="8" y="{y + 10:.0f}">{html.escape(row.work)}</text>'
                     f'<text x="420" y="{y + 10:.0f}" text-anchor="end">{number(result.ratio)}</text>'
                     f'<rect x="{middle + min(0, width):.0f}" y="{y:.0f}" width="{max(1, abs(width)):.0f}" height="13"'
                     f' fill="{"#2a7ab0" if width >= 0 else "#d9722e"}"/>')
    return '\n'.join([*parts, '</svg>\n'])


def publish(runs, docs):
    page = docs / 'speed.md'
    page.write_text(re.sub(r'^\| Work \|.*\n(\|.*\n)*', lambda old: table(runs) + '\n', page.read_text(), count=1, flags=re.M))
    (docs / 'speed.svg').write_text(chart(runs))
