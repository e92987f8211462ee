package dev.berth.blackbox.archive;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Berth and GNU tar read each other's streams. It needs root, setfacl, setfattr and zstd. */
@Tag("external")
class GnuTarTest extends Workplace {
  private static final String ALL = " --xattrs --xattrs-include='*' --acls --numeric-owner ";

  @BeforeEach
  void fill() {
    shell(
        """
        cd source
        long=$(printf 'n%.0s' {1..200})
        mkdir -p "$long/$long" "$long"$'\\xff' shared
        echo deep > "$long/$long/"$'caf\\xc3\\xa9'
        echo raw > "$long"$'\\xff/\\xfe'
        ln "$long"$'\\xff/\\xfe' second
        ln -s "/$long" symlink && chown -h 7:8 symlink
        mkfifo fifo && mknod null c 1 3 && mknod disk b 259 70000
        for i in {1..30}; do echo $i | dd of=sparse$'\\xfd' bs=1 seek=${i}00000 status=none; done
        truncate -s 5M sparse* hole
        echo text > marked && chown 3000000:4000000000 marked && chmod 4751 marked
        setfattr -n 'user.a=b%' -v 0x00ff0a80 marked && setfattr -n trusted.t -v 1 marked
        setfacl -m u:1234:r,g:root:rw marked && setfacl -d -m u:daemon:rx shared
        touch -d '1960-01-01 00:00:00.25' marked && touch -d '2300-01-01' hole
        """);
  }

  @Test
  void aTreeComesBackWithDevicesOwnersAndAllAttributes() throws IOException {
    shell(
        "setfattr -h -n trusted.l -v 2 source/symlink; \"$0\" archive source /x; \"$0\" restore /x out");
    assertOutIsExact();
  }

  @Test
  void gnuTarUnpacksWhatBerthWrites() throws IOException {
    berth.ok("archive", "source", "/x");
    assertThat(
            shell(
                    "mkdir out; \"$0\" restore /x - 2>/dev/null | tar -xpf - -C out --warning=no-timestamp"
                        + ALL)
                .err())
        .isEmpty();
    assertOutIsExact();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "--sparse-version=1.0 --zstd",
        "--sparse-version=0.1 -z",
        "--sparse-version=0.0 --xattrs-exclude=system.*"
      })
  void berthReadsPax(String flags) throws IOException {
    String all = flags.contains("exclude") ? " --xattrs --acls " : ALL;
    shell(
        "tar -cSf - -C source --format=pax "
            + all
            + flags
            + " . | \"$0\" archive - /x; \"$0\" restore /x out");
    assertOutIsExact();
  }

  @Test
  void berthReadsGnusOwnFormatWithASparseFilePastEightGibibytes() throws IOException {
    shell(
        """
        echo end | dd of=source/vast bs=1 seek=9G status=none
        tar -cSf x.tar -C source --format=gnu .
        "$0" archive x.tar /x && "$0" restore /x out
        mkdir expected && tar -xpf x.tar -C expected --numeric-owner --warning=no-timestamp
        cmp -i 9663676000 source/vast out/vast && rm */vast && touch -r expected out
        """);
    assertThat(describe("out")).isEqualTo(describe("expected"));
  }

  private void assertOutIsExact() throws IOException {
    assertThat(describe("out")).isEqualTo(describe("source"));
    String dump = "; find . -print0 | sort -z | xargs -0 getfattr -h -d -m - -e hex";
    assertThat(shell("cd out" + dump).out())
        .contains("posix_acl_default")
        .isEqualTo(shell("cd source" + dump).out());
    assertThat(Integer.parseInt(shell("stat -c %b out/sparse*").out().strip())).isLessThan(1000);
  }
}
