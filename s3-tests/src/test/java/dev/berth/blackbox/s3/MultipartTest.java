package dev.berth.blackbox.s3;

import static dev.berth.blackbox.s3.Server.failure;
import static org.assertj.core.api.Assertions.assertThat;
import static software.amazon.awssdk.core.sync.RequestBody.fromBytes;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.zip.CRC32;
import org.junit.jupiter.api.Test;
import software.amazon.awssdk.services.s3.model.ChecksumAlgorithm;
import software.amazon.awssdk.services.s3.model.ChecksumMode;
import software.amazon.awssdk.services.s3.model.ChecksumType;
import software.amazon.awssdk.services.s3.model.CommonPrefix;
import software.amazon.awssdk.services.s3.model.CompleteMultipartUploadResponse;
import software.amazon.awssdk.services.s3.model.CompletedPart;
import software.amazon.awssdk.services.s3.model.CreateMultipartUploadRequest;
import software.amazon.awssdk.services.s3.model.MultipartUpload;
import software.amazon.awssdk.services.s3.model.Part;
import software.amazon.awssdk.services.s3.model.S3Exception;

class MultipartTest extends OneServer {
  private static final int CUT = 5 << 20;
  private static final byte[] WHOLE = Server.randomBytes(CUT + 1000);
  private static final byte[] FIRST = Arrays.copyOf(WHOLE, CUT);
  private static final byte[] LAST = Arrays.copyOfRange(WHOLE, CUT, WHOLE.length);

  private String id;

  @Test
  void partsInAnyOrderBecomeOneObject() {
    start(request -> request.metadata(Map.of("m", "1")));
    CompletedPart last = part(10_000, LAST);
    part(2, new byte[1]);
    part(7, new byte[1]);
    CompletedPart first = part(2, FIRST);
    assertThat(
            s3.listPartsPaginator(
                    request -> request.bucket(bucket).key("k").uploadId(id).maxParts(2))
                .parts())
        .extracting(Part::partNumber)
        .containsExactly(2, 7, 10_000);
    String etag = '"' + HexFormat.of().formatHex(digestOfDigests("MD5")) + "-2\"";
    assertThat(complete(first, last).eTag()).isEqualTo(etag);
    assertThat(complete(first, last).eTag()).as("a retry after a lost reply").isEqualTo(etag);
    assertThat(server.read(bucket, "k")).isEqualTo(WHOLE);
    assertThat(s3.headObject(request -> request.bucket(bucket).key("k")).metadata())
        .containsOnlyKeys("m");
    assertThat(s3.listMultipartUploads(request -> request.bucket(bucket)).uploads()).isEmpty();
  }

  @Test
  void aBadListOfPartsLeavesTheUploadOpen() {
    start(request -> {});
    CompletedPart one = part(1, LAST);
    CompletedPart two = part(2, LAST);
    assertThat(failure(() -> complete(two, one))).isEqualTo("400 InvalidPartOrder");
    assertThat(failure(() -> complete(one, two))).isEqualTo("400 EntityTooSmall");
    assertThat(failure(() -> complete(one.copy(part -> part.eTag("0")))))
        .isEqualTo("400 InvalidPart");
    assertThat(failure(() -> complete(one.copy(part -> part.partNumber(3)))))
        .isEqualTo("400 InvalidPart");
    assertThat(failure(() -> part(10_001, LAST))).isEqualTo("400 InvalidArgument");
    abort();
    assertThat(failure(() -> part(1, LAST))).isEqualTo("404 NoSuchUpload");
    assertThat(failure(() -> complete(one))).isEqualTo("404 NoSuchUpload");
  }

  @Test
  void theChecksumOfTheWholeFollowsFromTheParts() {
    start(request -> request.checksumAlgorithm(ChecksumAlgorithm.SHA256));
    assertThat(complete(part(1, FIRST), part(2, LAST)).checksumSHA256())
        .isEqualTo(Base64.getEncoder().encodeToString(digestOfDigests("SHA-256")) + "-2");

    start(
        request ->
            request
                .checksumAlgorithm(ChecksumAlgorithm.CRC32)
                .checksumType(ChecksumType.FULL_OBJECT));
    List<CompletedPart> parts = List.of(part(1, FIRST), part(2, LAST));
    Consumer<String> completeWith =
        crc ->
            s3.completeMultipartUpload(
                request ->
                    request
                        .bucket(bucket)
                        .key("k")
                        .uploadId(id)
                        .checksumCRC32(crc)
                        .multipartUpload(all -> all.parts(parts)));
    CRC32 crc = new CRC32();
    crc.update(WHOLE);
    String right =
        Base64.getEncoder()
            .encodeToString(ByteBuffer.allocate(4).putInt((int) crc.getValue()).array());
    assertThat(failure(() -> completeWith.accept("AAAAAA=="))).isEqualTo("400 BadDigest");
    completeWith.accept(right);
    assertThat(
            s3.headObject(
                    request -> request.bucket(bucket).key("k").checksumMode(ChecksumMode.ENABLED))
                .checksumCRC32())
        .isEqualTo(right);
  }

  @Test
  void aPartMayBeCopiedFromARange() {
    s3.putObject(request -> request.bucket(bucket).key("source"), fromBytes(WHOLE));
    start(request -> {});
    String etag =
        s3.uploadPartCopy(
                request ->
                    request
                        .sourceBucket(bucket)
                        .sourceKey("source")
                        .copySourceRange("bytes=0-" + (CUT - 1))
                        .destinationBucket(bucket)
                        .destinationKey("k")
                        .uploadId(id)
                        .partNumber(1))
            .copyPartResult()
            .eTag();
    complete(CompletedPart.builder().partNumber(1).eTag(etag).build(), part(2, LAST));
    assertThat(server.read(bucket, "k")).isEqualTo(WHOLE);
  }

  @Test
  void uploadsAreListedByKey() {
    for (String key : List.of("b", "a/2", "b", "a/1", "c")) {
      s3.createMultipartUpload(request -> request.bucket(bucket).key(key));
    }
    assertThat(
            s3.listMultipartUploadsPaginator(request -> request.bucket(bucket).maxUploads(1))
                .uploads())
        .extracting(MultipartUpload::key)
        .containsExactly("a/1", "a/2", "b", "b", "c");
    assertThat(
            s3.listMultipartUploads(request -> request.bucket(bucket).delimiter("/"))
                .commonPrefixes())
        .extracting(CommonPrefix::prefix)
        .containsExactly("a/");
    s3.deleteBucket(request -> request.bucket(bucket));
    s3.createBucket(request -> request.bucket(bucket));
    assertThat(s3.listMultipartUploads(request -> request.bucket(bucket)).uploads()).isEmpty();
  }

  @Test
  void aCompletionAnAbortAndARetriedPartHaveOneOutcome() {
    for (int round = 0; round < 10; round++) {
      s3.deleteObject(request -> request.bucket(bucket).key("k"));
      start(request -> {});
      CompletedPart only = part(1, LAST);
      CompletableFuture<Boolean> retried = attempt(() -> part(1, LAST));
      CompletableFuture<Boolean> completed = attempt(() -> complete(only));
      CompletableFuture<Boolean> aborted = attempt(this::abort);
      retried.join();
      assertThat(completed.join()).isNotEqualTo(aborted.join());
      if (completed.join()) {
        assertThat(server.read(bucket, "k")).isEqualTo(LAST);
      } else {
        assertThat(failure(() -> server.read(bucket, "k"))).isEqualTo("404 NoSuchKey");
      }
    }
    assertThat(s3.listMultipartUploads(request -> request.bucket(bucket)).uploads()).isEmpty();
  }

  private static CompletableFuture<Boolean> attempt(Runnable call) {
    return CompletableFuture.supplyAsync(
        () -> {
          try {
            call.run();
            return true;
          } catch (S3Exception e) {
            assertThat(e.awsErrorDetails().errorCode()).isEqualTo("NoSuchUpload");
            return false;
          }
        },
        task -> new Thread(task).start());
  }

  private void start(Consumer<CreateMultipartUploadRequest.Builder> options) {
    id =
        s3.createMultipartUpload(options.andThen(request -> request.bucket(bucket).key("k")))
            .uploadId();
  }

  private CompletedPart part(int number, byte[] bytes) {
    String etag =
        s3.uploadPart(
                request -> request.bucket(bucket).key("k").uploadId(id).partNumber(number),
                fromBytes(bytes))
            .eTag();
    return CompletedPart.builder().partNumber(number).eTag(etag).build();
  }

  private CompleteMultipartUploadResponse complete(CompletedPart... parts) {
    return s3.completeMultipartUpload(
        request ->
            request.bucket(bucket).key("k").uploadId(id).multipartUpload(all -> all.parts(parts)));
  }

  private void abort() {
    s3.abortMultipartUpload(request -> request.bucket(bucket).key("k").uploadId(id));
  }

  private static byte[] digestOfDigests(String algorithm) {
    ByteArrayOutputStream both = new ByteArrayOutputStream();
    both.writeBytes(Server.digest(algorithm, FIRST));
    both.writeBytes(Server.digest(algorithm, LAST));
    return Server.digest(algorithm, both.toByteArray());
  }
}
