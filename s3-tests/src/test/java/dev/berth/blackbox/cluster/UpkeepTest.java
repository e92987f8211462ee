package dev.berth.blackbox.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.blackbox.CephBucket;
import dev.berth.blackbox.Program;
import dev.berth.blackbox.Running;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.s3.model.CompletedPart;

/** The collector among real writers on Ceph. {@code -Dupkeep.seconds=N} runs the storm longer. */
@Tag("external")
class UpkeepTest {
  private static final int PART_BYTES = 5 << 20;

  @AutoClose private final CephBucket bucket = new CephBucket();

  @AutoClose("shutdownNow")
  private final ExecutorService threads = Executors.newCachedThreadPool();

  @TempDir Path directory;

  private final long seed = Long.getLong("seed", System.nanoTime());
  private final Ledger ledger = new Ledger();
  private final AtomicInteger collections = new AtomicInteger();
  private final AtomicInteger kills = new AtomicInteger();
  private final AtomicLong deletedBytes = new AtomicLong();
  private volatile boolean stopped;
  private Program berth;

  @BeforeEach
  void prepare() {
    berth = Program.berth(directory).withVariables(bucket.variables());
  }

  @Test
  void aCollectorThatLoopsAndIsKilledAtRandomLosesNothing() throws Exception {
    System.out.println("seed " + seed);
    berth = berth.withArguments("--lease-period", "2s");
    try (Node node = new Node(berth)) {
      node.s3.createBucket(request -> request.bucket(Writer.BUCKET));
      node.put(Writer.BUCKET, "to/first", Ledger.content("first"));
      ledger.acknowledged("to/first");
      Writer writer = new Writer(ledger, () -> node, "w", List.of("from", "to"));
      Future<Integer> archives = threads.submit(this::archiveAndMove);
      Future<byte[]> uploads = threads.submit(() -> uploadAndCopy(node));
      try {
        collectFor(Duration.ofSeconds(Long.getLong("upkeep.seconds", 15)));
      } finally {
        stopped = true;
        writer.stop();
        writer.join();
      }
      int runs = archives.get();
      byte[] uploaded = uploads.get();
      System.out.printf(
          "%s collections deleted %s bytes, %s were killed; %d archives; %s%n",
          collections, deletedBytes, kills, runs, writer.summary());

      berth.ok("gc", "--grace", "0s");
      assertThat(berth.ok("fsck", "--read-data").out()).endsWith("clean.\n");
      berth.ok("verify", "/archived/" + runs, "--against", "source");
      // The directory that the renames have emptied is listed too.
      List<String> keys =
          node.keys(Writer.BUCKET).stream().filter(key -> !key.equals("from/")).toList();
      assertThat(ledger.breaches(keys)).isEmpty();
      keys.forEach(key -> assertThat(node.get(Writer.BUCKET, key)).isEqualTo(Ledger.content(key)));
      assertThat(Arrays.mismatch(node.get("parts", "copy"), uploaded)).isEqualTo(-1);
    }
  }

  @Test
  void serversTakeTurnsAndEndAbandonedUploads() {
    String[] schedule = {"--gc-every=2s", "--gc-grace=0s", "--gc-abandoned-after=3s"};
    long startNanos = System.nanoTime();
    try (Node one = new Node(berth, schedule);
        Node other = new Node(berth, schedule)) {
      one.s3.createBucket(request -> request.bucket("parts"));
      uploadPart(one, startUpload(one), 1, new byte[100_000]);
      assertThat(packs()).isPositive();
      one.process.awaitThat("the part to be collected", () -> packs() == 0);
      assertThat(other.s3.listMultipartUploads(request -> request.bucket("parts")).uploads())
          .isEmpty();
      long turns = (one.process.err() + other.process.err()).lines().count();
      assertThat(turns).isLessThanOrEqualTo(1 + (System.nanoTime() - startNanos) / 2_000_000_000L);
      assertThat(one.process.terminate().code()).isZero();
      assertThat(other.process.terminate().code()).isZero();
    }
  }

  /**
   * Every other run is killed, somewhere within the time that the one before it took. Some kills
   * are followed by a check among the writers.
   */
  private void collectFor(Duration time) throws InterruptedException {
    Random random = new Random(seed);
    long startNanos = System.nanoTime();
    while (System.nanoTime() - startNanos < time.toNanos() || kills.get() == 0) {
      long beganNanos = System.nanoTime();
      deletedBytes.addAndGet(
          berth.ok("gc", "--grace", "0s", "--json").json().get("deletedBytes").asLong());
      collections.incrementAndGet();
      long tookNanos = System.nanoTime() - beganNanos;
      try (Running doomed = berth.start("gc", "--grace", "0s")) {
        if (doomed.process().waitFor(random.nextLong(tookNanos), TimeUnit.NANOSECONDS)) {
          assertThat(doomed.await().code()).as(doomed.err()).isZero();
        } else {
          doomed.kill();
          if (kills.incrementAndGet() % 3 == 1) {
            berth.ok("fsck", "--read-data");
          }
        }
      }
    }
  }

  /** Each run replaces most files, which leaves packs to repack. Returns how many there were. */
  private int archiveAndMove() throws IOException {
    Random random = new Random(seed + 1);
    int runs = 0;
    do {
      for (int i = 0; i < 300; i++) {
        if (runs == 0 || random.nextInt(4) > 0) {
          Path file = directory.resolve("source/d" + i % 20 + "/f" + i);
          Files.createDirectories(file.getParent());
          Files.write(file, bytes(random, random.nextInt(20_000)));
        }
      }
      berth.ok("archive", "source", "/archived/" + runs);
      berth.ok("mv", "/archived/" + runs, "/archived/" + ++runs);
    } while (!stopped);
    return runs;
  }

  /** The copy shares blocks with a file that is gone at once. Returns what it last held. */
  private byte[] uploadAndCopy(Node node) throws InterruptedException {
    Random random = new Random(seed + 2);
    node.s3.createBucket(request -> request.bucket("parts"));
    while (true) {
      byte[] all = bytes(random, PART_BYTES + 1000);
      String id = startUpload(node);
      CompletedPart first = uploadPart(node, id, 1, Arrays.copyOf(all, PART_BYTES));
      Thread.sleep(1000);
      CompletedPart last = uploadPart(node, id, 2, Arrays.copyOfRange(all, PART_BYTES, all.length));
      node.s3.completeMultipartUpload(
          request ->
              request
                  .bucket("parts")
                  .key("k")
                  .uploadId(id)
                  .multipartUpload(it -> it.parts(first, last)));
      node.s3.copyObject(
          request ->
              request
                  .sourceBucket("parts")
                  .sourceKey("k")
                  .destinationBucket("parts")
                  .destinationKey("copy"));
      node.s3.deleteObject(request -> request.bucket("parts").key("k"));
      assertThat(Arrays.mismatch(node.get("parts", "copy"), all)).isEqualTo(-1);
      if (stopped) {
        return all;
      }
    }
  }

  private static String startUpload(Node node) {
    return node.s3.createMultipartUpload(request -> request.bucket("parts").key("k")).uploadId();
  }

  private static CompletedPart uploadPart(Node node, String id, int number, byte[] bytes) {
    String etag =
        node.s3
            .uploadPart(
                request -> request.bucket("parts").key("k").uploadId(id).partNumber(number),
                RequestBody.fromBytes(bytes))
            .eTag();
    return CompletedPart.builder().partNumber(number).eTag(etag).build();
  }

  private long packs() {
    return bucket.objects().stream().filter(it -> it.key().startsWith("volume/d/")).count();
  }

  private static byte[] bytes(Random random, int count) {
    byte[] bytes = new byte[count];
    random.nextBytes(bytes);
    return bytes;
  }
}
