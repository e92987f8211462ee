package dev.berth.gateway.keys;

import dev.berth.Bytes;
import dev.berth.client.Credentials;
import dev.berth.client.serving.KeySpace;
import dev.berth.client.serving.ServedFileSystem;
import dev.berth.client.serving.ServedVolume;
import dev.berth.gateway.Fixtures;
import java.nio.file.Path;
import java.time.Clock;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** An empty bucket {@code b} in a new volume. */
abstract class BucketFixture {

  @TempDir Path store;
  ServedVolume volume;
  ServedFileSystem files;
  Buckets buckets;
  Bucket bucket;

  @BeforeEach
  void open() {
    volume = Fixtures.openVolume(store);
    files = volume.fileSystem(Credentials.ROOT);
    buckets = new Buckets(files, Clock.systemUTC());
    buckets.create("b", Map.of(), Credentials.ROOT);
    bucket = buckets.find("b").orElseThrow();
  }

  @AfterEach
  void close() {
    volume.close();
  }

  void put(String key) {
    bucket.put(
        Bytes.utf8(key), Fixtures.content(files, new byte[0]), Metadata.NONE, Condition.NONE);
  }

  void delete(String key) {
    bucket.delete(Bytes.utf8(key), Condition.NONE);
  }

  List<String> keys() {
    return items(bucket.list(new KeySpace.Query(Bytes.EMPTY, Bytes.EMPTY, Bytes.EMPTY, 1000)))
        .stream()
        .map(Bytes::toString)
        .toList();
  }

  static List<Bytes> items(Page page) {
    return Stream.concat(
            page.objects().stream().map(StoredObject::key), page.commonPrefixes().stream())
        .sorted()
        .toList();
  }
}
