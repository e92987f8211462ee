package dev.berth.blackbox.mount;

import dev.berth.blackbox.CephBucket;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Ranks on two mounts that write one file, and make files in one directory. */
@Tag("external")
class CheckpointTest {
  @Test
  void ranksShareAFileAndADirectory(@TempDir Path home) {
    try (CephBucket bucket = new CephBucket();
        Machine machine = new Machine(home, bucket.variables())) {
      machine.mount("a", "--write-mode", "read-after-sync", "--laminate-on-chmod");
      machine.mount("b", "--write-mode", "read-after-laminate");
      machine.python(
          """
          from concurrent.futures import ThreadPoolExecutor
          record = lambda n: n.to_bytes(4, 'big') * 11752
          def write(rank):
              file = os.open('ab'[rank] + '/shared', os.O_WRONLY | os.O_CREAT)
              for n in range(rank, 400, 2): os.pwrite(file, record(n), n * 47008)
              os.close(file)
          list(ThreadPoolExecutor(2).map(write, range(2)))
          os.chmod('a/shared', 0o444)
          for mount in 'ab':
              assert open(mount + '/shared', 'rb').read() == b''.join(map(record, range(400)))
              try: open(mount + '/shared', 'ab'); assert False
              except PermissionError: pass

          os.mkdir('a/many')
          names = [f'old{n}' for n in range(2100)] + [f'new{n}' for n in range(200)]
          for name in names[:2100]: os.mknod('a/many/' + name)
          def create(rank):
              for name in names[2100 + rank::2]: os.mknod('ab'[rank] + '/many/' + name)
          list(ThreadPoolExecutor(2).map(create, range(2)))
          for mount in 'ab':
              assert sorted(os.listdir(mount + '/many')) == sorted(names)
              assert os.stat(mount + '/many').st_size == len(names)
          """);
    }
  }
}
