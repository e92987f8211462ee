package dev.berth.gateway.keys;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.FileSystem;
import dev.berth.gateway.Fixtures;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Random;
import java.util.TreeSet;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ListingTest extends BucketFixture {
  /**
   * Around the slash in byte order, one of two bytes, and the spellings of two that are no UTF-8.
   */
  private static final List<String> PIECES =
      List.of(
          "a", "b", "-", "+", "0", "/", "/", "/", "\u00bf", spelled("\u00ff"), spelled("\u00e9x"));

  @ParameterizedTest(name = "seed {0}")
  @ValueSource(longs = {1, 2, 3})
  void pagesAgreeWithASortedSet(long seed) {
    Random random = new Random(seed);
    TreeSet<Bytes> model = new TreeSet<>();
    for (int step = 0; step < 300; step++) {
      String key = text(random, 1 + random.nextInt(5));
      if (random.nextInt(4) == 0) {
        Bytes victim = Objects.requireNonNullElse(model.ceiling(Bytes.utf8(key)), Bytes.utf8(key));
        bucket.delete(victim, Condition.NONE);
        model.remove(victim);
      } else if (tryPut(key)) {
        model.add(Bytes.utf8(key));
      }
    }
    assertThat(model).hasSizeGreaterThan(30);
    for (int question = 0; question < 300; question++) {
      String prefix = text(random, random.nextInt(3));
      String delimiter = random.nextBoolean() ? "/" : text(random, random.nextInt(3));
      String after = random.nextBoolean() ? "" : prefix + text(random, random.nextInt(4));
      ListQuery query =
          new ListQuery(
              Bytes.utf8(prefix), Bytes.utf8(delimiter), Bytes.utf8(after), 1 + random.nextInt(20));
      List<Bytes> expected =
          model.stream()
              .map(key -> key.asUtf8().orElseThrow())
              .filter(key -> key.startsWith(prefix))
              .map(key -> Bytes.utf8(rollUp(key, prefix, delimiter)))
              .filter(item -> item.compareTo(query.after()) > 0)
              .distinct()
              .toList();
      assertThat(allPages(query)).as("%s", query).isEqualTo(expected);
    }
  }

  @Test
  void aPageReadsFewEntriesHoweverManyItSkips() {
    for (int i = 0; i < 1500; i++) {
      put("big/%04d".formatted(i));
      put("flat-%04d".formatted(i));
    }
    put("last");
    AtomicInteger read = new AtomicInteger();
    FileSystem counting =
        (FileSystem)
            Proxy.newProxyInstance(
                getClass().getClassLoader(),
                new Class<?>[] {FileSystem.class},
                (proxy, method, arguments) -> {
                  Object result = method.invoke(files, arguments);
                  read.addAndGet(result instanceof List<?> entries ? entries.size() : 1);
                  return result;
                });
    Bucket counted = new Buckets(counting, locks).find("b").orElseThrow();
    for (String question :
        List.of(",/,", ",,big/1400", "big/14,,", "flat-1,/,", ",-,big/1498", "c,,")) {
      List<Bytes> fields = Bytes.utf8(question).split(',');
      read.set(0);
      counted.list(new ListQuery(fields.get(0), fields.get(1), fields.get(2), 3));
      assertThat(read.get()).as(question).isBetween(1, 40);
    }
  }

  private List<Bytes> allPages(ListQuery first) {
    List<Bytes> all = new ArrayList<>();
    Optional<Bytes> after = Optional.of(first.after());
    while (after.isPresent() && all.size() < 1000) {
      Page page =
          bucket.list(new ListQuery(first.prefix(), first.delimiter(), after.get(), first.limit()));
      assertThat(page.objects().stream().map(StoredObject::key).toList()).isSorted();
      assertThat(items(page))
          .hasSizeBetween(
              page.next().isPresent() ? first.limit() : all.isEmpty() ? 0 : 1, first.limit());
      all.addAll(items(page));
      after = page.next();
    }
    return all;
  }

  private boolean tryPut(String key) {
    try {
      put(key);
      return true;
    } catch (BerthException e) {
      assertThat(e.errno()).isEqualTo(Errno.ENOTSUP);
      return false;
    }
  }

  private static String rollUp(String key, String prefix, String delimiter) {
    int at = delimiter.isEmpty() ? -1 : key.indexOf(delimiter, prefix.length());
    return at < 0 ? key : key.substring(0, at + delimiter.length());
  }

  private static String text(Random random, int pieces) {
    return random
        .ints(pieces, 0, PIECES.size())
        .mapToObj(PIECES::get)
        .collect(Collectors.joining());
  }

  private static String spelled(String latin1) {
    return NameEscape.escape(Fixtures.raw(latin1)).asUtf8().orElseThrow();
  }
}
