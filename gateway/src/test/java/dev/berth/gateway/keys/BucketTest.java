package dev.berth.gateway.keys;

import static dev.berth.gateway.Fixtures.assertFails;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Bytes;
import dev.berth.Errno;
import dev.berth.client.Attributes;
import dev.berth.client.Content;
import dev.berth.client.Credentials;
import dev.berth.client.Expect;
import dev.berth.client.FileId;
import dev.berth.client.FileType;
import dev.berth.client.Name;
import dev.berth.client.NewFile;
import dev.berth.client.OpenFile;
import dev.berth.client.VolumePath;
import dev.berth.client.serving.ServedFileSystem;
import dev.berth.gateway.Fixtures;
import dev.berth.gateway.http.ErrorCode;
import java.io.IOException;
import java.time.Clock;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class BucketTest extends BucketFixture {
  @Test
  void anImpliedDirectoryGoesWithItsLastKey() {
    put("a/b/c");
    put("a/d");
    assertThat(bucket.find(Bytes.utf8("a/"))).isEmpty();
    delete("a/b/c");
    assertThat(files.resolve(VolumePath.of("/b/a")).size()).isEqualTo(1);
    delete("a/d");
    assertThat(files.entries(bucket.id())).isEmpty();
  }

  @Test
  void aMarkerIsAKeyUntilItIsDeleted() {
    put("a/x");
    put("a/");
    assertThat(keys()).containsExactly("a/", "a/x");
    delete("a/x");
    assertThat(keys()).containsExactly("a/");
    put("a/y");
    delete("a/");
    assertThat(keys()).containsExactly("a/y");
    delete("a/y");
    assertThat(files.entries(bucket.id())).isEmpty();
  }

  @Test
  void aDirectoryFromMkdirStaysAndIsAKeyWhileEmpty() {
    files.mkdirs(VolumePath.of("/b/made"), Attributes.NONE);
    put("made/x");
    delete("made/");
    assertThat(keys()).containsExactly("made/x");
    delete("made/x");
    assertThat(keys()).containsExactly("made/");
    assertFails(Errno.ENOTEMPTY, () -> buckets.delete(bucket));
    delete("made/");
    assertThat(files.entries(bucket.id())).isEmpty();
  }

  @Test
  void aRemovedBucketTakesNoKeys() {
    buckets.delete(bucket);
    assertThat(buckets.find("b")).isEmpty();
    assertFails(Errno.ESTALE, () -> put("late/x"));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "dir//x",
        "/dir/x",
        "dir/./x",
        "dir/../file",
        "dir",
        "file/",
        "file/x",
        "a\0b",
        "/"
      })
  void aKeyThatIsNoPathIsStoredAndNeverMerged(String key) {
    put("dir/x");
    put("file");
    assertThat(bucket.find(Bytes.utf8(key))).isEmpty();
    put(key);
    assertThat(keys()).containsExactlyInAnyOrder("dir/x", "file", Bytes.utf8(key).toString());
    delete(key);
    assertThat(keys()).containsExactly("dir/x", "file");
  }

  @Test
  void limitsAreKept() {
    String longest = ("x".repeat(255) + "/").repeat(3) + "y".repeat(254) + "/z";
    put(longest);
    assertFails(Errno.ENAMETOOLONG, () -> put(longest + "z"));

    assertThat(keys()).containsExactly(longest);
  }

  @Test
  void aSymbolicLinkIsAnObjectAndIsNeverFollowed() throws IOException {
    FileId other = files.mkdirs(VolumePath.of("/other"), Attributes.NONE).id();
    files.create(other, Name.of("secret"), NewFile.EMPTY, Attributes.NONE, Expect.ABSENT);
    files.create(
        bucket.id(),
        Name.of("link"),
        new NewFile.Symlink(Bytes.utf8("/other")),
        Attributes.NONE,
        Expect.ABSENT);
    files.create(
        bucket.id(),
        Name.of("pipe"),
        new NewFile.Special(FileType.FIFO, 0),
        Attributes.NONE,
        Expect.ABSENT);
    StoredObject link = bucket.find(Bytes.utf8("link")).orElseThrow();
    assertThat(bucket.body(link).stream(0, link.size()).readAllBytes())
        .asString(UTF_8)
        .isEqualTo("/other");
    assertThat(bucket.find(Bytes.utf8("link/secret"))).isEmpty();
    put("link/new");
    assertThat(files.lookup(other, Name.of("new"))).isEmpty();
    assertThat(keys()).containsExactly("link", "link/new", "pipe");
  }

  @Test
  void anEditDropsWhatDescribedTheOldBytes() {
    Map<String, String> headers = Map.of("content-type", "text/plain", "x-amz-meta-empty", "");
    Metadata metadata = new Metadata(Optional.of("0".repeat(32)), Optional.empty(), headers);
    StoredObject before =
        bucket.put(Bytes.utf8("k"), Fixtures.content(files, new byte[3]), metadata, Condition.NONE);
    assertThat(before.metadata()).isEqualTo(metadata);
    try (OpenFile file = files.open(before.stat().id(), OpenFile.Access.WRITE)) {
      file.write(0, new byte[] {1}, 0, 1);
    }
    StoredObject after = bucket.find(Bytes.utf8("k")).orElseThrow();
    assertThat(after.etag()).matches("[0-9a-f]{32}-1");
    assertThat(after.metadata().headers()).containsOnlyKeys("content-type");
  }

  @Test
  void aConditionIsCheckedAgainIfTheObjectChanges() {
    AtomicInteger checks = new AtomicInteger();
    Condition absent =
        current -> {
          if (checks.incrementAndGet() == 1) {
            put("k");
          } else if (current.isPresent()) {
            throw ErrorCode.PRECONDITION_FAILED.because("taken");
          }
        };
    Content body = Fixtures.content(files, new byte[1]);
    assertFails(Errno.ECANCELED, () -> bucket.put(Bytes.utf8("k"), body, Metadata.NONE, absent));
    assertThat(checks).hasValue(2);
    assertThat(bucket.find(Bytes.utf8("k")).orElseThrow().size()).isZero();
  }

  @Test
  void pruningNeverLosesAKeyThatIsPutMeanwhile() throws Exception {
    ExecutorService threads = Executors.newFixedThreadPool(4);
    List<Callable<Void>> workers = new ArrayList<>();
    for (String name : List.of("p/q/1", "p/q/2", "p/q/", "p/")) {
      workers.add(
          () -> {
            ServedFileSystem view = volume.fileSystem(Credentials.ROOT);
            Bucket own = new Buckets(view, Clock.systemUTC()).find("b").orElseThrow();
            Bytes key = Bytes.utf8(name);
            for (int round = 0; round < 100; round++) {
              own.put(key, Fixtures.content(view, new byte[0]), Metadata.NONE, Condition.NONE);
              assertThat(own.find(key)).isPresent();
              own.delete(key, Condition.NONE);
              assertThat(own.find(key)).isEmpty();
            }
            return null;
          });
    }
    try {
      for (Future<Void> worker : threads.invokeAll(workers)) {
        worker.get();
      }
    } finally {
      threads.shutdown();
    }
    assertThat(keys()).isEmpty();
  }
}
