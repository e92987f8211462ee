package dev.berth.blackbox.mount;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.blackbox.Checkout;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Unchanged programs work on one mount, and the other sees their work. */
@Tag("external")
class ProgramsTest extends TwoMounts {
  @Test
  void gitClonesRepacksAndFindsNothingWrong() {
    machine.shell("cp -r '" + Checkout.ROOT.resolve("client/src/main") + "' origin");
    String status =
        machine
            .shell(
                """
                git config --global user.name Test; git config --global user.email test@invalid
                git -C origin init -q; git -C origin add .; git -C origin commit -qm First
                git clone -q origin a/clone
                git -C b/clone fsck --strict
                echo new > b/clone/new; git -C b/clone add new; git -C b/clone commit -qm Second
                git -C a/clone gc -q; git -C a/clone fsck --strict
                git -C a/clone status --short; git -C b/clone log --format=%s
                """)
            .out();
    assertThat(status).isEqualTo("Second\nFirst\n");
  }

  @Test
  void makeBuildsAndRebuildsOnlyWhatChanged() {
    String output =
        machine
            .shell(
                """
                mkdir a/build; cd a/build
                for n in 1 2 3; do echo "int f$n(void) { return $n; }" > f$n.c; done
                echo 'int f1(void), f2(void), f3(void), printf(const char *, ...);
                  int main(void) { printf("%d\\n", f1() + f2() + f3()); }' > main.c
                printf 'main: main.o lib.a\\nlib.a: f1.o f2.o f3.o\\n\\tar rcs $@ $^\\n' > Makefile
                make -s -j3; ./main
                cd ../../b/build; make -q; ./main
                sed -i 's/return 3/return 30/' f3.c; make | grep -o 'f[0-9]\\.c'
                ../../a/build/main
                """)
            .out();
    assertThat(output).isEqualTo("6\n6\nf3.c\n33\n");
  }

  @Test
  void sqliteStaysIntactUnderWritersOnBothMounts() {
    String output =
        machine
            .shell(
                """
                mkdir a/sql
                sqlite3 a/sql/db 'create table t (n primary key, filler); create index i on t (filler)'
                write() {
                  for n in $(seq 10); do
                    echo 'begin immediate;
                      insert into t select count(*), randomblob(3000) from t; commit;'
                  done | sqlite3 -bail -cmd '.timeout 100000' $1/sql/db
                }
                for mount in a b a b; do write $mount & writers+=($!); done
                for writer in ${writers[@]}; do wait $writer; done
                for mount in a b; do
                  sqlite3 $mount/sql/db 'pragma integrity_check; select count(*), max(n) from t'
                done
                """)
            .out();
    assertThat(output).isEqualTo("ok\n40|39\n".repeat(2));
  }

  @Test
  void fioVerifiesRandomWritesOnBothMounts() {
    String errors =
        machine
            .shell(
                """
                mkdir a/fio
                run() {
                  fio --minimal --rw=randwrite --size=4M --verify=crc32c --verify_fatal=1 "$@" \\
                    --name=plain --bsrange=1k-64k --name=direct --direct=1 --bs=4k \\
                    --name=mapped --ioengine=mmap --bs=4k | cut -d';' -f3,5
                }
                run --directory=a/fio; run --directory=b/fio --verify_only
                """)
            .out();
    assertThat(errors).isEqualTo("plain;0\ndirect;0\nmapped;0\n".repeat(2));
  }

  @Test
  void tarAndRsyncKeepEverything() {
    String differences =
        machine
            .shell(
                """
                mkdir -p tree/many; cd tree; (cd many; seq -f 'file number %g' 700 | xargs -d'\\n' touch)
                head -c 3000000 /dev/urandom > large; ln large link; ln -s nowhere $'caf\\xe9'
                truncate -s 9M sparse; echo end >> sparse; mkfifo fifo; mknod device c 300 70000
                chown 7:8 large; chmod 6751 large; setfattr -n user.colour -v blue large
                setfacl -m u:9:rx,d:g:10:rwx many; touch -d '1969-07-20 20:17:40.123456789' sparse
                cd ..; mkdir a/tar
                tar -c -C tree --posix --sparse --acls --xattrs . | tar -x -C a/tar --acls --xattrs
                rsync -aHAX b/tar/ b/rsync
                rsync -aHAXcni --delete --modify-window=-1 tree/ a/rsync
                rm -r a/tar b/rsync; ls -d b/tar a/rsync 2> /dev/null || true
                """)
            .out();
    assertThat(differences).isEmpty();
  }
}
