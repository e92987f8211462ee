package dev.berth.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Bytes;
import dev.berth.client.Volume;
import dev.berth.client.VolumeOptions;
import dev.berth.client.sim.Cluster;
import dev.berth.prt.format.VolumeHeader;
import dev.berth.prt.runtime.SystemScheduler;
import dev.berth.prt.store.LocalStore;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class EncryptionTest {
  private static final String PASSPHRASE = "correct horse é";

  @TempDir Path store;
  @TempDir Path local;

  private Cli berth(String passphrase) {
    return new Cli(store).variable("BERTH_PASSPHRASE", passphrase);
  }

  private Cli encrypted() {
    try (LocalStore objects = new LocalStore(store)) {
      Cluster.createEncrypted(objects, new SystemScheduler(), PASSPHRASE);
    }
    return berth(PASSPHRASE);
  }

  @Test
  void noNameOrContentIsInAnyObjectAndUpkeepStillWorks() throws IOException {
    byte[] noise = new byte[900_000];
    new Random(1).nextBytes(noise);
    Files.write(Files.createDirectory(local.resolve("CANARY-dir")).resolve("CANARY-big"), noise);
    Files.writeString(local.resolve("CANARY-small"), "CANARY content");
    Files.createSymbolicLink(local.resolve("link"), Path.of("CANARY-target"));
    List<String> secrets = List.of("CANARY", new String(noise, 500_000, 16, ISO_8859_1));

    Path control = Files.createDirectory(store.resolve("control"));
    useEverything(new Cli(control));
    assertThat(String.join("", objects(control).values())).contains(secrets);
    store = Files.createDirectory(store.resolve("encrypted"));

    Cli berth = encrypted();
    useEverything(berth);
    Map<String, String> stored = objects(store);

    try (Volume peer = Volume.open(VolumeOptions.of(store.toString()).withPassphrase(PASSPHRASE))) {
      berth.ok("job", "discard", "CANARY-job");
      peer.sync();
    }
    berth.ok("snapshot", "delete", "CANARY-snapshot");
    berth.ok("rm", "-r", "/data/CANARY-dir");
    berth.ok("gc", "--grace", "0s");
    Map<String, String> collected = objects(store);
    assertThat(String.join("", collected.values())).as("after a repack").hasSizeLessThan(50_000);
    assertThat(berth.ok("cat", "/data/CANARY-moved").out()).isEqualTo("CANARY content");
    assertThat(berth.ok("fsck", "--read-data").out()).contains("clean");

    stored.putAll(collected);
    assertThat(stored.keySet().stream().map(key -> key.split("/", -1)[0]))
        .contains("c", "d", "e", "g", "j", "k", "m", "secret", "t", "w", "z");
    stored.forEach(
        (key, content) -> {
          assertThat(key + content).as(key).doesNotContain(secrets).doesNotContain("horse");
          // Compression could have hidden a name from the search above.
          if (!key.equals("volume") && !key.startsWith("k/")) {
            assertThat(content).as(key).startsWith("\2\0\0\0\0");
          }
        });
  }

  private void useEverything(Cli berth) {
    berth.ok("archive", local.toString(), "/data");
    berth.ok("mv", "/data/CANARY-small", "/data/CANARY-moved");
    berth.ok("key", "create", "CANARY-user");
    berth.ok("snapshot", "create", "/data", "CANARY-snapshot");
    berth.ok("job", "start", "CANARY-job", "--from", "CANARY-snapshot");
    berth.ok("mkdir", "--job", "CANARY-job", "/CANARY-result");
  }

  @Test
  void aPassphraseThatIsMissingOrWrongChangesNothing() throws IOException {
    encrypted();
    Map<String, String> before = objects(store);
    assertFails(new Cli(store).run("mkdir", "/a"), 1, "is encrypted; set BERTH_PASSPHRASE");
    assertFails(berth("guess").run("mkdir", "/a"), 1, "the passphrase is wrong");
    assertFails(berth("guess").run("ls", "--read-only"), 1, "the passphrase is wrong");
    assertFails(berth(PASSPHRASE + "\r").run("ls"), 2, "BERTH_PASSPHRASE: the passphrase holds");
    assertFails(new Cli(store).run("ls", "--passphrase=guess"), 2, "no flag '--passphrase'");
    assertFails(berth(PASSPHRASE).run("passphrase"), 2, "set BERTH_NEW_PASSPHRASE");
    assertThat(objects(store)).isEqualTo(before);
  }

  @Test
  void aPassphraseNeverLeadsToAPlainVolume() throws IOException {
    assertFails(berth(PASSPHRASE).run("init"), 2, "add --encrypt");
    assertFails(new Cli(store).run("init", "--encrypt"), 2, "set BERTH_PASSPHRASE");
    assertThat(store).isEmptyDirectory();
    berth(PASSPHRASE).ok("mkdir", "/a");
    assertThat(objects(store).get("volume")).contains("\nfeatures encryption\n");

    Cli plain = new Cli(local);
    plain.ok("init");
    assertFails(plain.run("passphrase"), 1, "is not encrypted, and has no passphrase");
    assertFails(plain.variable("BERTH_PASSPHRASE", "x").run("ls"), 1, "is not encrypted");
  }

  @Test
  void anEmptyVariableDoesNotMakeAPlainVolume() throws IOException {
    assertFails(
        new Cli(store).variable("BERTH_PASSPHRASE", "").run("mkdir", "/a"), 2, "BERTH_PASSPHRASE");
    assertThat(objects(store)).isEmpty();
  }

  @Test
  void aStrippedHeaderIsRefusedAndNothingIsRepairedAway() throws IOException {
    Cli berth = encrypted();
    berth.ok("mkdir", "/a");
    String id = objects(store).get("volume").split("\n", -1)[2].substring("id ".length());
    Files.write(
        store.resolve("volume"), new VolumeHeader(id, Instant.EPOCH, "bucket", false).toBytes());
    Map<String, String> before = objects(store);

    assertFails(berth.run("mkdir", "/b"), 1, "unless its header was replaced");
    for (String line : List.of("mkdir /b", "ls --read-only", "fsck --repair --accept-loss")) {
      assertFails(new Cli(store).run(line.split(" ")), 1, "put the original object 'volume' back");
    }
    assertThat(objects(store)).isEqualTo(before);
  }

  @Test
  void aPlainObjectThatIsPutInPlaceOfAnEncryptedOneIsDamage() throws IOException {
    Cli berth = encrypted();
    berth.ok("mkdir", "/true");
    new Cli(local).ok("mkdir", "/forged");
    for (String key : objects(local).keySet()) {
      if (key.startsWith("j/")) {
        Files.copy(local.resolve(key), store.resolve(key), StandardCopyOption.REPLACE_EXISTING);
      }
    }
    assertFails(berth.run("ls"), 1, "is not encrypted, so this volume did not write it");
  }

  @Test
  void aPassphraseFileMayBeSavedInAnyUsualWay() throws IOException {
    encrypted();
    Path file = local.resolve("passphrase");
    Cli berth = berth("the flag wins");
    for (byte[] saved :
        List.of(
            PASSPHRASE.getBytes(UTF_8),
            ("\ufeff" + PASSPHRASE + "\r\n\r\n").getBytes(UTF_8),
            (PASSPHRASE + "\n").getBytes(UTF_16))) {
      berth.ok("ls", "--passphrase-file", Files.write(file, saved).toString());
    }
    Map<String, String> errors =
        Map.of("", "from 1 to 1024", "one\ntwo\n", "several lines", "café", "not UTF-8");
    for (Map.Entry<String, String> bad : errors.entrySet()) {
      Files.writeString(file, bad.getKey(), ISO_8859_1);
      assertFails(berth.run("ls", "--passphrase-file", file.toString()), 2, bad.getValue());
    }
    Path config = Files.writeString(local.resolve("config"), "passphrase-file = " + file);
    berth(PASSPHRASE).ok("ls", "--config", config.toString());
  }

  @Test
  void aChangeOfPassphraseTouchesOnlyTheKey() throws IOException {
    Cli old = encrypted();
    old.ok("mkdir", "/a");
    Map<String, String> before = objects(store);
    old.variable("BERTH_NEW_PASSPHRASE", "battery staple").ok("passphrase");
    Map<String, String> after = objects(store);
    assertThat(after).hasSameSizeAs(before);
    before.entrySet().removeAll(after.entrySet());
    assertThat(before.keySet()).singleElement().asString().startsWith("k/");

    assertFails(old.run("ls"), 1, "the passphrase is wrong");
    assertThat(berth("battery staple").ok("ls").out()).contains("a");
  }

  private static void assertFails(Cli.Result result, int code, String message) {
    assertThat(result.err()).contains(message).doesNotContain("horse", "guess");
    assertThat(result.code()).isEqualTo(code);
    assertThat(result.outBytes()).isEqualTo(Bytes.EMPTY);
  }

  /** Returns each object's key, and its bytes as characters. */
  private static Map<String, String> objects(Path root) throws IOException {
    Map<String, String> objects = new TreeMap<>();
    try (Stream<Path> files = Files.walk(root)) {
      for (Path file : files.filter(Files::isRegularFile).toList()) {
        objects.put(root.relativize(file).toString(), Files.readString(file, ISO_8859_1));
      }
    }
    return objects;
  }
}
