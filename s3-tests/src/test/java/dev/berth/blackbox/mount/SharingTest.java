package dev.berth.blackbox.mount;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.blackbox.Running;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** What one kernel has cached or locked, while another node works on the same files. */
@Tag("external")
class SharingTest extends TwoMounts {
  /** Each case has a new directory, which the first mount leads and therefore caches. */
  @Test
  void aChangeShowsAtOnceThroughAKernelThatHadCachedTheOldState() {
    machine.python(
        """
        def put(path, text):
            with open(path, 'w') as file: file.write(text)
        def rewrite(d):
            before = os.stat(d + 'f')
            put(d + 'f', 'new')
            os.utime(d + 'f', ns=(before.st_atime_ns, before.st_mtime_ns))
        def look(d):
            facts = [sorted(os.listdir(d))]
            for path in d + 'f', d + 'g':
                if os.path.exists(path):
                    facts += [os.stat(path)[:2], os.stat(path)[3:7], os.listxattr(path)]
                    facts += [open(path).read()]
            return facts
        for n, change in enumerate([
            lambda d: put(d + 'g', 'created'), lambda d: put(d + 'f', 'longer'), rewrite,
            lambda d: os.unlink(d + 'f'), lambda d: os.rename(d + 'f', d + 'g'),
            lambda d: os.chmod(d + 'f', 0o600), lambda d: os.link(d + 'f', f'b/link{n}'),
            lambda d: os.setxattr(d + 'f', 'user.a', b'1'), lambda d: os.truncate(d + 'f', 1),
        ]):
            here, there = f'a/cached{n}/', f'b/cached{n}/'
            os.mkdir(here); put(here + 'f', 'old')
            before = look(here)
            change(there)
            after = look(here)
            assert before != after == look(there), (n, before, after)
        """);
  }

  @Test
  void anOpenFileShowsTheOtherNodesWritesAndOutlivesItsName() {
    machine.python(
        """
        os.mkdir('a/open')
        reader = os.open('a/open/f', os.O_CREAT | os.O_RDONLY)
        writer = os.open('b/open/f', os.O_WRONLY)
        for n in range(20):
            text = b'%d' % (n * n)
            os.pwrite(writer, text, 0)
            assert os.pread(reader, 99, 0) == text, n
        os.close(writer); os.unlink('b/open/f')
        assert os.pread(reader, 99, 0) == text and os.fstat(reader).st_nlink == 0
        """);
  }

  @Test
  void aWorkingDirectorySurvivesTheRecallOfItsName() {
    machine.python(
        """
        top = os.getcwd()
        os.makedirs('a/outer/inner'); os.chdir('a/outer/inner')
        os.mkdir(top + '/b/outer/sibling')
        assert os.getcwd() == top + '/a/outer/inner'
        """);
  }

  @Test
  void appendsFromBothNodesNeitherOverlapNorTear() {
    String counts =
        machine
            .shell(
                """
                mkdir a/append
                for mount in a b; do
                  line=$(printf "$mount%.0s" $(seq 2999))
                  for n in $(seq 50); do echo $line >> $mount/append/log; done &
                done; wait
                sort a/append/log | uniq -c | awk '{ print $1, length($2) }'
                """)
            .out();
    assertThat(counts).isEqualTo("50 2999\n".repeat(2));
  }

  @Test
  void aCounterUnderFlockLosesNoUpdate() {
    String count =
        machine
            .shell(
                """
                mkdir a/count; echo 0 > a/count/n
                for mount in a b a b; do
                  for n in $(seq 10); do
                    flock $mount/count/n bash -c 'echo $(($(< $0) + 1)) > $0' $mount/count/n
                  done &
                done; wait; cat b/count/n
                """)
            .out();
    assertThat(count).isEqualTo("40\n");
  }

  @Test
  void aWaitForARangeEndsWithASignalOrWithItsHoldersDeath() {
    String hold = "f = open('a/range', 'w'); fcntl.lockf(f, fcntl.LOCK_EX, 10, 5); print('held')\n";
    String want =
        """
        f = open('b/range', 'r+')
        fcntl.lockf(f, fcntl.LOCK_EX | fcntl.LOCK_NB, 5, 0)
        try: fcntl.lockf(f, fcntl.LOCK_SH | fcntl.LOCK_NB, 1, 14)
        except BlockingIOError: print('refused')
        signal.signal(signal.SIGALRM, signal.default_int_handler)
        try:
            signal.setitimer(signal.ITIMER_REAL, 0.3)
            fcntl.lockf(f, fcntl.LOCK_EX)
        except KeyboardInterrupt: print('interrupted')
        fcntl.lockf(f, fcntl.LOCK_EX); print('taken')
        """;
    try (Running holder = machine.pythonProgram(hold + "input()").start()) {
      holder.awaitOutput("held");
      try (Running waiter = machine.pythonProgram(want).start()) {
        waiter.awaitOutput("interrupted");
        assertThat(waiter.out()).doesNotContain("taken");
        holder.kill();
        assertThat(waiter.await().lines()).containsExactly("refused", "interrupted", "taken");
      }
    }
  }

  @Test
  void aLockOfADescriptionIsFreeAsSoonAsItIsClosed() {
    machine.python(
        """
        whole = struct.pack('hhqqi4x', fcntl.F_WRLCK, 0, 0, 0, 0)
        for n in range(50):
            with open('a/description', 'w') as file:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                fcntl.fcntl(file, fcntl.F_OFD_SETLK, whole)
        """);
  }

  @Test
  void permissionsAndAclsHoldOnTheOtherMount() {
    String verdicts =
        machine
            .shell(
                """
                may() {
                  setpriv --reuid 7 --regid 7 --groups 50 bash -c "$1" 2> /dev/null && echo -n y || echo -n n
                }
                mkdir -m 1777 a/rules; cd a/rules; there=../../b/rules
                echo text > f; chmod 640 f;      may "cat $there/f > /dev/null"
                setfacl -m g:50:r $there/f;      may "cat f > /dev/null"; may "echo >> f"
                setfacl -b f;                    may "cat $there/f > /dev/null"; may "rm -f $there/f"
                mkdir -m 2775 d; chgrp 50 d; setfacl -dm u:9:rw d
                may "umask 077; touch $there/d/g"; stat -c ' %a %g' d/g
                for write in 'echo >>' 'echo 1<>' 'truncate -s 1' 'fallocate -l 9'; do
                  chmod 6777 f; may "$write f"; stat -c ' %a' f
                done
                """)
            .out();
    assertThat(verdicts).isEqualTo("nynnny 664 50\n" + "y 777\n".repeat(4));
  }

  @Test
  void holesMappingsAndCopiesReachTheOtherMount() {
    machine.python(
        """
        os.mkdir('a/data'); data = os.urandom(1 << 16)
        source = os.open('a/data/source', os.O_CREAT | os.O_RDWR)
        os.posix_fallocate(source, 0, 1 << 30)
        with mmap.mmap(source, len(data), offset=1 << 20) as mapping:
            mapping[:] = data
            mapping.flush()
        target = os.open('a/data/target', os.O_CREAT | os.O_WRONLY)
        assert os.copy_file_range(source, target, 1 << 30, 0, 7) == 1 << 30
        copy = os.open('b/data/target', os.O_RDONLY); start = (1 << 20) + 7
        assert os.lseek(copy, 0, os.SEEK_DATA) == start
        assert os.lseek(copy, start, os.SEEK_HOLE) == start + len(data)
        assert os.pread(copy, len(data), start) == data
        assert os.fstat(copy).st_blocks == len(data) // 512
        assert os.statvfs('b').f_bavail * os.statvfs('b').f_frsize == 1 << 50
        """);
  }
}
