package dev.berth.blackbox.s3;

import static dev.berth.blackbox.s3.Server.failure;
import static dev.berth.blackbox.s3.Server.randomBytes;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayInputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.io.TempDir;
import software.amazon.awssdk.core.async.AsyncRequestBody;
import software.amazon.awssdk.core.async.AsyncResponseTransformer;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.s3.S3AsyncClient;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.CompletedPart;
import software.amazon.awssdk.services.s3.model.Part;
import software.amazon.awssdk.services.s3.model.S3Object;
import software.amazon.awssdk.services.s3.model.UploadPartRequest;
import software.amazon.awssdk.transfer.s3.S3TransferManager;

/** The three faces of the AWS SDK for Java, at their default settings. */
class JavaSdkTest {
  private static final int PART_BYTES = 5 << 20;

  @TempDir Path directory;

  @OnOneNodeAndTwo
  void everyChangeIsSeenByTheNextRead(Route route) {
    S3Client writer = route.writer().s3;
    String bucket = route.bucket();
    for (int size = 0; size < 10_000; size += 1000) {
      byte[] bytes = randomBytes(size);
      writer.putObject(put -> put.bucket(bucket).key("a/b"), RequestBody.fromBytes(bytes));
      assertThat(route.reader().read(bucket, "a/b")).isEqualTo(bytes);
      assertThat(keys(route)).containsExactly("a/b");
      writer.deleteObject(delete -> delete.bucket(bucket).key("a/b"));
      assertThat(failure(() -> route.reader().read(bucket, "a/b"))).isEqualTo("404 NoSuchKey");
    }
    writer.deleteBucket(delete -> delete.bucket(bucket));
    assertThat(failure(() -> keys(route))).isEqualTo("404 NoSuchBucket");
  }

  @OnOneNodeAndTwo
  void thePartsOfAnUploadMayGoToAnyNode(Route route) {
    List<S3Client> nodes = List.of(route.writer().s3, route.reader().s3);
    String bucket = route.bucket();
    byte[] bytes = randomBytes(2 * PART_BYTES + 1);
    String id = nodes.get(0).createMultipartUpload(it -> it.bucket(bucket).key("k")).uploadId();
    var upload = UploadPartRequest.builder().bucket(bucket).key("k").uploadId(id);
    List<CompletedPart> parts = new ArrayList<>();
    for (int number = 1; number <= 3; number++) {
      int start = (number - 1) * PART_BYTES;
      int length = Math.min(PART_BYTES, bytes.length - start);
      var body =
          RequestBody.fromInputStream(new ByteArrayInputStream(bytes, start, length), length);
      String etag =
          nodes.get(number % 2).uploadPart(upload.partNumber(number).build(), body).eTag();
      parts.add(CompletedPart.builder().partNumber(number).eTag(etag).build());
    }
    assertThat(nodes.get(0).listParts(it -> it.bucket(bucket).key("k").uploadId(id)).parts())
        .extracting(Part::partNumber)
        .containsExactly(1, 2, 3);
    nodes
        .get(1)
        .completeMultipartUpload(
            it -> it.bucket(bucket).key("k").uploadId(id).multipartUpload(all -> all.parts(parts)));
    assertThat(Arrays.mismatch(route.writer().read(bucket, "k"), bytes)).isEqualTo(-1);
  }

  @OnOneNodeAndTwo
  void theAsyncClientWritesAndReadsManyObjectsAtOnce(Route route) {
    try (S3AsyncClient writer = route.writer().asyncClient().build();
        S3AsyncClient reader = route.reader().asyncClient().build()) {
      List<CompletableFuture<byte[]>> copies =
          IntStream.range(0, 40)
              .mapToObj(i -> upAndDown(writer, reader, route.bucket(), i * 5000))
              .toList();
      for (int i = 0; i < copies.size(); i++) {
        assertThat(copies.get(i).join()).isEqualTo(randomBytes(i * 5000));
      }
    }
    assertThat(keys(route)).hasSize(40).isSorted();
  }

  @OnOneNodeAndTwo
  void theTransferManagerCarriesATreeUpAndDown(Route route) {
    SampleTree tree = new SampleTree(directory);
    String bucket = route.bucket();
    // Without the native client, this is what S3TransferManager.create() builds for itself.
    try (S3AsyncClient writer = route.writer().asyncClient().multipartEnabled(true).build();
        S3AsyncClient reader = route.reader().asyncClient().multipartEnabled(true).build();
        S3TransferManager up = S3TransferManager.builder().s3Client(writer).build();
        S3TransferManager down = S3TransferManager.builder().s3Client(reader).build()) {
      var upload = up.uploadDirectory(it -> it.bucket(bucket).source(tree.root));
      assertThat(upload.completionFuture().join().failedTransfers()).isEmpty();
      up.copy(
              it ->
                  it.copyObjectRequest(
                      copy ->
                          copy.sourceBucket(bucket)
                              .sourceKey("large")
                              .destinationBucket(bucket)
                              .destinationKey("copy")))
          .completionFuture()
          .join();
      var download =
          down.downloadDirectory(it -> it.bucket(bucket).destination(directory.resolve("down")));
      assertThat(download.completionFuture().join().failedTransfers()).isEmpty();
    }
    tree.write("copy", SampleTree.LARGE_BYTES);
    tree.assertSameAs("down");
  }

  private static CompletableFuture<byte[]> upAndDown(
      S3AsyncClient writer, S3AsyncClient reader, String bucket, int size) {
    String key = "d" + size % 7 + "/" + size;
    return writer
        .putObject(it -> it.bucket(bucket).key(key), AsyncRequestBody.fromBytes(randomBytes(size)))
        .thenCompose(
            unused ->
                reader.getObject(
                    it -> it.bucket(bucket).key(key), AsyncResponseTransformer.toBytes()))
        .thenApply(reply -> reply.asByteArray());
  }

  private static List<String> keys(Route route) {
    var listing = route.reader().s3.listObjectsV2(list -> list.bucket(route.bucket()));
    return listing.contents().stream().map(S3Object::key).toList();
  }
}
