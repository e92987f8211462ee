package dev.berth.prt.store;

import static dev.berth.prt.store.StoreTesting.await;
import static dev.berth.prt.store.StoreTesting.bytes;
import static dev.berth.prt.store.StoreTesting.keys;
import static dev.berth.prt.store.StoreTesting.noise;
import static dev.berth.prt.store.StoreTesting.putAll;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.prt.runtime.Futures;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.TreeSet;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** What every back end must do, with no switch for any of them. */
abstract class ObjectStoreContract {
  ObjectStore store;

  abstract ObjectStore openEmpty();

  @BeforeEach
  final void open() {
    store = openEmpty();
  }

  @AfterEach
  final void close() {
    store.close();
  }

  @Test
  void startsEmpty() {
    assertThat(await(store.list("", "", 1))).isEmpty();
    assertThat(await(store.get("volume"))).isEmpty();
    assertThat(await(store.get("d/1", 5, 5))).isEmpty();
  }

  @Test
  void joinsParts() {
    await(store.put("d/1", List.of(bytes("ab"), new byte[0], bytes("cde"))));

    assertThat(await(store.get("d/1"))).contains(bytes("abcde"));
    assertThat(await(store.list("", "", 10)))
        .map(listed -> listed.key() + " " + listed.sizeBytes())
        .containsExactly("d/1 5");
  }

  @Test
  void keepsAnEmptyObject() {
    await(store.put("d/1", List.of()));
    assertThat(await(store.putIfAbsent("d/2", new byte[0]))).isTrue();

    assertThat(await(store.get("d/1"))).contains(new byte[0]);
    assertThat(await(store.get("d/2", 0, 1))).contains(new byte[0]);
    assertThat(await(store.get("d/2", 7, 1))).contains(new byte[0]);
  }

  @Test
  void keepsAWholePack() {
    byte[] pack = noise((16 << 20) + 3);
    await(
        store.put(
            "d/1", List.of(Arrays.copyOf(pack, 9), Arrays.copyOfRange(pack, 9, pack.length))));

    assertThat(Arrays.mismatch(await(store.get("d/1")).orElseThrow(), pack)).isEqualTo(-1);
    assertThat(await(store.get("d/1", 4_000_000, 2_000_000)))
        .contains(Arrays.copyOfRange(pack, 4_000_000, 6_000_000));
  }

  @Test
  void takesTheSamePutTwice() {
    putAll(store, List.of("d/1"));
    putAll(store, List.of("d/1"));

    assertThat(await(store.get("d/1"))).contains(bytes("d/1"));
  }

  @Test
  void cutsRangesAtTheEnd() {
    await(store.put("k", List.of(bytes("0123456789"))));

    assertThat(await(store.get("k", 0, 1))).contains(bytes("0"));
    assertThat(await(store.get("k", 3, 4))).contains(bytes("3456"));
    assertThat(await(store.get("k", 0, 10))).contains(bytes("0123456789"));
    assertThat(await(store.get("k", 8, Integer.MAX_VALUE))).contains(bytes("89"));
    assertThat(await(store.get("k", 10, 1))).contains(new byte[0]);
    assertThat(await(store.get("k", 1L << 40, 1))).contains(new byte[0]);
  }

  @Test
  void hasNoDirectories() {
    putAll(store, List.of("a/b"));
    await(store.delete(List.of("a", "a/b/c")));

    assertThat(await(store.get("a"))).isEmpty();
    assertThat(await(store.get("a/b/c"))).isEmpty();
    assertThat(keys(store, "a/b/", "", 10)).isEmpty();
    assertThat(keys(store, "", "", 10)).containsExactly("a/b");
  }

  @Test
  void putIfAbsentKeepsTheFirstUntilItIsDeleted() {
    assertThat(await(store.putIfAbsent("j/1", bytes("first")))).isTrue();
    assertThat(await(store.putIfAbsent("j/1", bytes("second")))).isFalse();
    assertThat(await(store.get("j/1"))).contains(bytes("first"));

    await(store.delete(List.of("j/1")));

    assertThat(await(store.putIfAbsent("j/1", bytes("third")))).isTrue();
    assertThat(await(store.get("j/1"))).contains(bytes("third"));
  }

  @Test
  void putIfAbsentHasOneWinner() {
    for (int race = 0; race < 20; race++) {
      String key = "j/" + race + "/0/1";
      List<Boolean> won =
          await(
              Futures.collect(
                  IntStream.range(0, 16)
                      .mapToObj(writer -> store.putIfAbsent(key, noise(100 + writer)))
                      .toList()));

      assertThat(won).containsOnlyOnce(true);
      assertThat(await(store.get(key))).contains(noise(100 + won.indexOf(true)));
    }
  }

  @Test
  void listsInByteOrder() {
    List<String> sorted = List.of("9", "B", "a-b", "a-c/d", "a/b", "a/c/d", "a0", "ab/c", "b");
    putAll(store, sorted);

    assertThat(keys(store, "", "", 100)).isEqualTo(sorted);
    assertThat(keys(store, "a", "", 3)).containsExactly("a-b", "a-c/d", "a/b");
    assertThat(keys(store, "a/", "", 100)).containsExactly("a/b", "a/c/d");
    assertThat(keys(store, "a/c", "a/b", 100)).containsExactly("a/c/d");
    assertThat(keys(store, "a", "a/c/", 2)).containsExactly("a/c/d", "a0");
    assertThat(keys(store, "a", "b", 100)).isEmpty();
  }

  @Test
  void listsLikeASortedSet() {
    Random random = new Random(1);
    TreeSet<String> model = new TreeSet<>();
    while (model.size() < 80) {
      model.add(randomKey(random));
    }
    putAll(store, List.copyOf(model));

    for (int i = 0; i < 200; i++) {
      String prefix = randomKey(random).substring(0, random.nextInt(3));
      String bound = randomKey(random);
      String after = bound.substring(0, random.nextInt(bound.length() + 1));
      int limit = 1 + random.nextInt(12);
      assertThat(keys(store, prefix, after, limit))
          .as("prefix '%s' after '%s' limit %d", prefix, after, limit)
          .isEqualTo(
              model.tailSet(after, false).stream()
                  .filter(key -> key.startsWith(prefix))
                  .limit(limit)
                  .toList());
    }
  }

  /** Only a last segment ends in x, so no key is the directory of another. */
  private static String randomKey(Random random) {
    List<String> names = List.of("a", "a-", "a0", "aa", "-", "B");
    List<String> segments = new ArrayList<>();
    do {
      segments.add(names.get(random.nextInt(names.size())));
    } while (segments.size() < 4 && random.nextInt(3) > 0);
    return String.join("/", segments) + "x";
  }

  @Test
  void pagesAndDeletesAThousandAtATime() {
    List<String> all = IntStream.range(1000, 2003).mapToObj(i -> "d/" + i).toList();
    putAll(store, all);

    List<String> page = keys(store, "d/", "", ObjectStore.MAX_KEYS);
    assertThat(page).isEqualTo(all.subList(0, 1000));
    assertThat(keys(store, "d/", "d/1999", 1000)).containsExactly("d/2000", "d/2001", "d/2002");

    await(store.delete(page));
    assertThat(keys(store, "", "", 1000)).containsExactly("d/2000", "d/2001", "d/2002");
  }

  @Test
  void deletesWhatIsThereAndIgnoresTheRest() {
    putAll(store, List.of("a/1", "a/2", "b/1"));

    await(store.delete(List.of("a/1", "b/1", "b/1", "c/1")));
    await(store.delete(List.of()));

    assertThat(keys(store, "", "", 10)).containsExactly("a/2");
    assertThat(await(store.get("a/1"))).isEmpty();
  }
}
