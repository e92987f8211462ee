package dev.berth.bridge.nfs;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Bytes;
import dev.berth.bridge.nfs.NfsClient.Attrs;
import dev.berth.bridge.nfs.NfsClient.Made;
import dev.berth.bridge.nfs.NfsClient.State;
import dev.berth.bridge.nfs.NfsClient.Wcc;
import dev.berth.client.Name;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class NamesTest extends NfsFixture {
  @Test
  void makesEveryKindOfFile() {
    List<Made> made =
        List.of(
            nfs.create(root, "1"),
            nfs.mkdir(root, "2", 0750),
            nfs.mknod(root, "3", 3, 8, 1),
            nfs.mknod(root, "4", 4, 0x12345, 0x6789abc),
            nfs.symlink(root, "5", "../a b"),
            nfs.mknod(root, "6", 6),
            nfs.mknod(root, "7", 7));
    for (int type = 1; type <= 7; type++) {
      Made file = made.get(type - 1);
      assertThat(file.attrs().type()).isEqualTo(type);
      assertThat(nfs.lookup(root, "" + type)).isEqualTo(file.handle());
      assertThat(nfs.getattr(file.handle())).isEqualTo(file.attrs());
      assertThat(file.attrs().inode()).isEqualTo(idOf("/data/" + type).number());
    }
    assertThat(made.get(1).attrs().mode()).isEqualTo(0750);
    assertThat(files.stat(idOf("/data/3")).device()).isEqualTo(0x801);
    assertThat(made.get(3).attrs().device()).containsExactly(0x12345, 0x6789abc);
    assertThat(nfs.readlink(made.get(4).handle())).isEqualTo("../a b");
    assertFails(INVAL, () -> nfs.readlink(root));
    assertFails(BADTYPE, () -> nfs.mknod(root, "x", 1));
    assertFails(BADTYPE, () -> nfs.mknod(root, "x", 8));
    assertFails(PERM, () -> nfs.as(5, 5).mknod(root, "x", 4, 1, 3));
  }

  @Test
  void theListenerHearsHowEachProcedureEnded() {
    served.clear();
    nfs.create(root, "f");
    assertFails(NOENT, () -> nfs.lookup(root, "g"));
    assertThat(served).containsExactly("CREATE OK", "LOOKUP REFUSED");
  }

  @Test
  void anUncheckedCreateOpensWhatExistsAndMayTruncateIt() {
    Bytes file = nfs.create(root, "f").handle();
    nfs.write(file, "kept");
    nfs.mkdir(root, "d", 0755);
    assertFails(EXIST, () -> nfs.create(root, "f"));
    assertFails(EXIST, () -> nfs.create(root, "d", false, Sattr.NONE));
    assertThat(nfs.create(root, "f", false, Sattr.mode(0600)).attrs().mode()).isEqualTo(0644);
    assertFails(ACCES, () -> nfs.as(5, 5).create(root, "f", false, Sattr.NONE.size(0)));
    assertThat(nfs.text(file)).isEqualTo("kept");
    assertThat(nfs.as(0, 0).create(root, "f", false, Sattr.NONE.size(0)).handle()).isEqualTo(file);
    assertThat(nfs.text(file)).isEmpty();
    Attrs sized =
        nfs.as(5, 6).create(root, "g", true, Sattr.mode(0400).size(9).owner(0, 0)).attrs();
    assertThat(List.of((int) sized.state().size(), sized.uid(), sized.gid()))
        .containsExactly(9, 5, 6);
  }

  @Test
  void anExclusiveCreateKnowsItsOwnRetryAfterARestart() throws Exception {
    Made made = nfs.createExclusive(root, "lock", 42);
    restart();
    assertThat(nfs.createExclusive(root, "lock", 42).handle()).isEqualTo(made.handle());
    assertFails(EXIST, () -> nfs.createExclusive(root, "lock", 43));
    assertThat(made.attrs().mode()).isEqualTo(0600);
    nfs.write(made.handle(), "mine");
    assertFails(EXIST, () -> nfs.createExclusive(root, "lock", 42));
  }

  @Test
  void linksRenamesAndRemoves() {
    Bytes directory = nfs.mkdir(root, "d", 0755).handle();
    Bytes file = nfs.create(root, "f").handle();
    Bytes replaced = nfs.create(directory, "old").handle();
    assertThat(nfs.link(file, directory, "second").attrs().links()).isEqualTo(2);
    assertFails(EXIST, () -> nfs.link(file, directory, "old"));
    assertFails(PERM, () -> nfs.link(directory, root, "loop"));
    nfs.rename(root, "f", directory, "old");
    assertThat(nfs.lookup(directory, "old")).isEqualTo(file);
    assertFails(STALE, () -> nfs.getattr(replaced));
    assertFails(NOENT, () -> nfs.lookup(root, "f"));
    assertFails(NOENT, () -> nfs.rename(root, "f", root, "g"));
    assertFails(INVAL, () -> nfs.rename(root, "d", directory, "inside"));
    assertFails(NOTEMPTY, () -> nfs.rmdir(root, "d"));
    assertFails(ISDIR, () -> nfs.remove(root, "d"));
    assertFails(NOTDIR, () -> nfs.rmdir(directory, "old"));
    nfs.remove(directory, "old");
    assertThat(nfs.getattr(file).links()).isEqualTo(1);
    nfs.remove(directory, "second");
    nfs.rmdir(root, "d");
    assertFails(STALE, () -> nfs.getattr(file));
    assertFails(STALE, () -> nfs.create(directory, "late"));
  }

  @Test
  void namesAreRawBytesWithinLimits() {
    Bytes latin = Bytes.of(new byte[] {'c', 'a', 'f', (byte) 0xe9});
    Bytes file = nfs.create(root, latin).handle();
    assertThat(files.lookup(idOf("/data"), new Name(latin))).isPresent();
    nfs.create(root, "n".repeat(255));
    assertFails(NAMETOOLONG, () -> nfs.create(root, "n".repeat(256)));
    assertFails(NAMETOOLONG, () -> nfs.lookup(root, "n".repeat(100_000)));
    assertFails(NAMETOOLONG, () -> nfs.symlink(root, "s", "t".repeat(4096)));
    for (String name : List.of("", "a/b", "../x", "a\0")) {
      assertFails(INVAL, () -> nfs.create(root, name));
      assertFails(INVAL, () -> nfs.lookup(root, name));
    }
    assertFails(EXIST, () -> nfs.mkdir(root, "..", 0755));
    assertFails(INVAL, () -> nfs.rmdir(root, "."));
    assertFails(NOTDIR, () -> nfs.lookup(file, "."));
    assertFails(NOTDIR, () -> nfs.create(file, "x"));
    assertFails(NOTDIR, () -> nfs.remove(file, "x"));
    assertFails(NOTDIR, () -> nfs.rename(root, "n".repeat(255), file, "x"));
  }

  @Test
  void eachChangeOfADirectoryStartsWhereTheLastEnded() {
    State start = nfs.getattr(root).state();
    Made file = nfs.create(root, "f");
    Made directory = nfs.mkdir(root, "d", 0755);
    List<Wcc> changes =
        List.of(
            file.directory(),
            directory.directory(),
            nfs.symlink(root, "s", "t").directory(),
            nfs.link(file.handle(), root, "g").directory(),
            nfs.rename(root, "g", directory.handle(), "g").get(0),
            nfs.rename(directory.handle(), "g", root, "h").get(1),
            nfs.rename(root, "h", root, "i").get(1),
            nfs.remove(root, "i"),
            nfs.rmdir(root, "d"),
            nfs.setattr(root, Sattr.mode(0700)));
    State known = start;
    for (Wcc change : changes) {
      assertThat(change.before()).contains(known);
      assertThat(change.after().orElseThrow().state().changed()).isAfter(known.changed());
      known = change.after().orElseThrow().state();
    }
    assertThat(nfs.getattr(root).state()).isEqualTo(known);
  }

  @Test
  void racingClientsNeverSeeAnothersChangeAsPartOfTheirOwn() {
    NfsClient other = connect(serve(openNode(), "/data" + TRUSTED));
    CompletableFuture<List<Wcc>> theirs = CompletableFuture.supplyAsync(() -> create20(other, "a"));
    List<Wcc> all = new ArrayList<>(create20(nfs, "b"));
    all.addAll(theirs.join());
    assertThat(all.stream().filter(change -> change.before().isPresent()))
        .isNotEmpty()
        .allMatch(it -> it.after().orElseThrow().state().size() == it.before().get().size() + 1);
  }

  @Test
  void aRepeatedChangeGetsItsFirstReply() {
    nfs.create(root, "f");
    Wcc first = nfs.remove(root, "f");
    NfsClient reconnected = connect(server);
    reconnected.create(root, "f");
    assertThat(reconnected.repeating(nfs).remove(root, "f")).isEqualTo(first);
    assertThat(nfs.getattr(root).state().size()).isEqualTo(1);
  }

  @Test
  void aChangeOfNamesThatIsRepeatedToANewServerHappensOnce() {
    Bytes file = nfs.create(root, "f").handle();
    Bytes directory = nfs.mkdir(root, "d", 0755).handle();
    List<Consumer<NfsClient>> changes =
        List.of(
            client -> client.create(root, "guarded"),
            client -> client.mkdir(root, "made", 0755),
            client -> client.symlink(root, "soft", "f"),
            client -> client.mknod(root, "pipe", 7),
            client -> client.link(file, directory, "hard"),
            client -> client.rename(directory, "hard", root, "moved"),
            client -> client.remove(root, "f"),
            client -> client.rmdir(root, "d"));
    NfsClient successor = connect(serve(openNode(), "/data" + TRUSTED));
    for (Consumer<NfsClient> change : changes) {
      change.accept(nfs);
      Attrs after = nfs.getattr(root);
      change.accept(successor.repeating(nfs));
      assertThat(nfs.getattr(root)).isEqualTo(after);
    }
    assertThat(nfs.getattr(file).links()).isEqualTo(1);
    assertFails(NOENT, () -> successor.rmdir(root, "d"));
  }

  private List<Wcc> create20(NfsClient client, String prefix) {
    return IntStream.range(0, 20)
        .mapToObj(i -> client.create(root, prefix + i).directory())
        .toList();
  }
}
