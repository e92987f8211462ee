package dev.berth.gateway.uploads;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Bytes;
import dev.berth.client.Credentials;
import dev.berth.client.Name;
import dev.berth.client.serving.KeySpace;
import dev.berth.client.serving.Retention;
import dev.berth.client.serving.ServedFileSystem;
import dev.berth.client.serving.ServedVolume;
import dev.berth.gateway.Fixtures;
import dev.berth.gateway.checksum.ChecksumType;
import dev.berth.gateway.keys.Buckets;
import dev.berth.gateway.keys.Metadata;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class AbandonedUploadsTest {
  private static final KeySpace.Query ALL =
      new KeySpace.Query(Bytes.EMPTY, Bytes.EMPTY, Bytes.EMPTY, 10);

  @Test
  void onlyUntouchedOnesGoEvenIfTheirBucketHas(@TempDir Path store) throws InterruptedException {
    try (ServedVolume volume = Fixtures.openVolume(store)) {
      ServedFileSystem files = volume.fileSystem(Credentials.ROOT);
      Uploads kept = uploadsOf(files, "kept");
      Uploads removed = uploadsOf(files, "removed");
      Upload slow = start(kept);
      start(kept).putPart(1, Fixtures.content(files, new byte[7]), Metadata.NONE);
      start(removed).putPart(1, Fixtures.content(files, new byte[7]), Metadata.NONE);
      files.rmdir(files.root(), Name.of("removed"));
      Thread.sleep(2);
      Instant limit = Instant.now();
      Thread.sleep(2);
      slow.putPart(1, Fixtures.content(files, new byte[7]), Metadata.NONE);

      assertThat(AbandonedUploads.abort(files, limit, true)).isEqualTo(2);
      assertThat(kept.list(ALL, "").uploads()).hasSize(2);
      assertThat(AbandonedUploads.abort(files, limit, false)).isEqualTo(2);
      assertThat(kept.list(ALL, "").uploads()).extracting(Upload::id).containsExactly(slow.id());
      assertThat(removed.list(ALL, "").uploads()).isEmpty();
    }
  }

  private static Uploads uploadsOf(ServedFileSystem files, String name) {
    Buckets buckets = new Buckets(files, Clock.systemUTC());
    buckets.create(name, Map.of(), Credentials.ROOT);
    return new Uploads(files, buckets.find(name).orElseThrow());
  }

  private static Upload start(Uploads uploads) {
    return uploads.start(
        new Plan(
            Bytes.utf8("k"),
            "root",
            Metadata.NONE,
            Retention.NONE,
            Optional.empty(),
            ChecksumType.COMPOSITE));
  }
}
