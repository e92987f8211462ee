package dev.berth.blackbox.s3;

import static dev.berth.blackbox.s3.Server.failure;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static software.amazon.awssdk.core.sync.RequestBody.fromBytes;
import static software.amazon.awssdk.core.sync.RequestBody.fromString;

import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import software.amazon.awssdk.core.ResponseBytes;
import software.amazon.awssdk.core.checksums.RequestChecksumCalculation;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.Bucket;
import software.amazon.awssdk.services.s3.model.ChecksumAlgorithm;
import software.amazon.awssdk.services.s3.model.ChecksumMode;
import software.amazon.awssdk.services.s3.model.CommonPrefix;
import software.amazon.awssdk.services.s3.model.EncodingType;
import software.amazon.awssdk.services.s3.model.GetObjectResponse;
import software.amazon.awssdk.services.s3.model.HeadObjectResponse;
import software.amazon.awssdk.services.s3.model.ListObjectsResponse;
import software.amazon.awssdk.services.s3.model.MetadataDirective;
import software.amazon.awssdk.services.s3.model.ObjectIdentifier;
import software.amazon.awssdk.services.s3.model.S3Object;
import software.amazon.awssdk.services.s3.presigner.S3Presigner;

class ObjectsTest extends OneServer {
  /** In byte order. */
  private static final List<String> AWKWARD_KEYS =
      List.of(
          " ",
          "%41",
          "<&>\"'",
          "a b",
          "a+b",
          "dir/",
          "line\r\nbreak",
          "q?x=1#y",
          "x+",
          "x/1",
          "x/2/3",
          "x0",
          "\u00e9",
          "\uff5e",
          "\ud83d\ude00");

  @Test
  void bucketsComeAndGo() {
    String other = server.newBucket();
    assertThat(s3.listBucketsPaginator(request -> request.maxBuckets(1)).buckets())
        .extracting(Bucket::name)
        .contains(bucket, other)
        .isSorted();
    assertThat(s3.getBucketLocation(request -> request.bucket(bucket)).locationConstraintAsString())
        .isEmpty();
    put("deep/key");
    assertThat(failure(() -> s3.deleteBucket(request -> request.bucket(bucket))))
        .isEqualTo("409 BucketNotEmpty");
    s3.deleteObject(request -> request.bucket(bucket).key("deep/key"));
    s3.deleteBucket(request -> request.bucket(bucket));
    assertThat(failure(() -> s3.headBucket(request -> request.bucket(bucket)))).startsWith("404");
  }

  @Test
  void anObjectKeepsItsBytesAndHeaders() {
    byte[] data = Server.randomBytes(1_000_003);
    Map<String, String> metadata = Map.of("colour", "deep blue", "empty", "");
    s3.putObject(
        request ->
            request
                .bucket(bucket)
                .key("k")
                .metadata(metadata)
                .contentType("image/png")
                .cacheControl("max-age=1")
                .contentEncoding("br"),
        fromBytes(data));
    HeadObjectResponse head = s3.headObject(request -> request.bucket(bucket).key("k"));
    assertThat(head.eTag())
        .isEqualTo('"' + HexFormat.of().formatHex(Server.digest("MD5", data)) + '"');
    assertThat(head.metadata()).isEqualTo(metadata);
    assertThat(List.of(head.contentType(), head.cacheControl(), head.contentEncoding()))
        .containsExactly("image/png", "max-age=1", "br");
    assertThat(server.read(bucket, "k")).isEqualTo(data);
    ResponseBytes<GetObjectResponse> range =
        s3.getObjectAsBytes(
            request ->
                request
                    .bucket(bucket)
                    .key("k")
                    .range("bytes=70000-139999")
                    .checksumMode(ChecksumMode.ENABLED)
                    .responseContentType("a/b"));
    assertThat(range.asByteArray()).isEqualTo(Arrays.copyOfRange(data, 70_000, 140_000));
    assertThat(range.response().contentType()).isEqualTo("a/b");
  }

  @ParameterizedTest
  @EnumSource(names = {"CRC32", "CRC32_C", "SHA1", "SHA256", "SHA512"})
  void aChecksumIsKeptForTheReaderToVerify(ChecksumAlgorithm algorithm) {
    byte[] data = Server.randomBytes(200_000);
    s3.putObject(
        request -> request.bucket(bucket).key("k").checksumAlgorithm(algorithm), fromBytes(data));
    ResponseBytes<GetObjectResponse> read =
        s3.getObjectAsBytes(
            request -> request.bucket(bucket).key("k").checksumMode(ChecksumMode.ENABLED));
    assertThat(read.response().sdkHttpResponse().firstMatchingHeader("x-amz-checksum-" + algorithm))
        .isPresent();
    assertThat(read.asByteArray()).isEqualTo(data);
  }

  @Test
  void theSdksOtherWaysOfSendingABodyWork() {
    for (boolean chunked : List.of(true, false)) {
      try (S3Client other =
          server
              .client()
              .requestChecksumCalculation(RequestChecksumCalculation.WHEN_REQUIRED)
              .serviceConfiguration(s3 -> s3.chunkedEncodingEnabled(chunked))
              .build()) {
        other.putObject(request -> request.bucket(bucket).key("k"), fromString("" + chunked));
      }
      assertThat(server.read(bucket, "k")).asString(UTF_8).isEqualTo("" + chunked);
    }
  }

  @Test
  void aRefusedPutLeavesTheOldObject() {
    String etag = put("k");
    assertThat(
            failure(
                () ->
                    s3.putObject(
                        request -> request.bucket(bucket).key("k").checksumCRC32("AAAAAA=="),
                        fromString("new"))))
        .isEqualTo("400 BadDigest");
    assertThat(
            failure(
                () ->
                    s3.putObject(
                        request -> request.bucket(bucket).key("k").ifNoneMatch("*"),
                        fromString("new"))))
        .isEqualTo("412 PreconditionFailed");
    put("k/below");
    assertThat(server.read(bucket, "k")).asString(UTF_8).isEqualTo("k");
    s3.putObject(request -> request.bucket(bucket).key("k").ifMatch(etag), fromString("new"));
    assertThat(
            failure(
                () -> s3.deleteObject(request -> request.bucket(bucket).key("k").ifMatch(etag))))
        .isEqualTo("412 PreconditionFailed");
  }

  @Test
  void awkwardKeysAreListedInByteOrderAndDeletedInABatch() {
    AWKWARD_KEYS.forEach(this::put);
    for (EncodingType encoding : Arrays.asList(EncodingType.URL, null)) {
      assertThat(
              s3.listObjectsV2Paginator(
                      request -> request.bucket(bucket).maxKeys(2).encodingType(encoding))
                  .contents())
          .extracting(S3Object::key)
          .isEqualTo(AWKWARD_KEYS);
    }
    ListObjectsResponse page =
        s3.listObjects(
            request ->
                request
                    .bucket(bucket)
                    .delimiter("/")
                    .marker("q+")
                    .maxKeys(3)
                    .encodingType(EncodingType.URL));
    assertThat(page.contents()).extracting(S3Object::key).containsExactly("q?x=1#y", "x+");
    assertThat(page.commonPrefixes()).extracting(CommonPrefix::prefix).containsExactly("x/");
    assertThat(List.of(page.marker(), page.nextMarker())).containsExactly("q+", "x/");

    List<ObjectIdentifier> all =
        AWKWARD_KEYS.stream().map(key -> ObjectIdentifier.builder().key(key).build()).toList();
    assertThat(
            s3.deleteObjects(request -> request.bucket(bucket).delete(batch -> batch.objects(all)))
                .deleted())
        .hasSameSizeAs(all);
    assertThat(s3.listObjectsV2(request -> request.bucket(bucket).delimiter("/")).keyCount())
        .isZero();
  }

  @Test
  void aCopyOutlivesItsSource() {
    String etag =
        s3.putObject(
                request -> request.bucket(bucket).key("a +\u00e9").metadata(Map.of("m", "1")),
                fromString("body"))
            .eTag();
    String other = server.newBucket();
    s3.copyObject(
        request ->
            request
                .sourceBucket(bucket)
                .sourceKey("a +\u00e9")
                .destinationBucket(other)
                .destinationKey("c"));
    s3.deleteObject(request -> request.bucket(bucket).key("a +\u00e9"));
    assertThat(s3.headObject(request -> request.bucket(other).key("c")).metadata())
        .containsOnlyKeys("m");
    s3.copyObject(
        request ->
            request
                .sourceBucket(other)
                .sourceKey("c")
                .destinationBucket(other)
                .destinationKey("c")
                .copySourceIfMatch(etag)
                .metadataDirective(MetadataDirective.REPLACE)
                .metadata(Map.of("n", "2"))
                .checksumAlgorithm(ChecksumAlgorithm.SHA256));
    ResponseBytes<GetObjectResponse> copy =
        s3.getObjectAsBytes(
            request -> request.bucket(other).key("c").checksumMode(ChecksumMode.ENABLED));
    assertThat(copy.asUtf8String()).isEqualTo("body");
    assertThat(copy.response().eTag()).isEqualTo(etag);
    assertThat(copy.response().checksumSHA256()).isNotNull();
    assertThat(copy.response().metadata()).containsOnlyKeys("n");
  }

  @Test
  void presignedUrlsWorkFromAPlainHttpClient() throws Exception {
    HttpClient http = HttpClient.newHttpClient();
    Duration hour = Duration.ofHours(1);
    try (S3Presigner presigner = server.presigner()) {
      URI put =
          presigner
              .presignPutObject(
                  url ->
                      url.signatureDuration(hour)
                          .putObjectRequest(request -> request.bucket(bucket).key("a b")))
              .url()
              .toURI();
      URI get =
          presigner
              .presignGetObject(
                  url ->
                      url.signatureDuration(hour)
                          .getObjectRequest(request -> request.bucket(bucket).key("a b")))
              .url()
              .toURI();
      HttpResponse.BodyHandler<String> text = HttpResponse.BodyHandlers.ofString();
      http.send(
          HttpRequest.newBuilder(put).PUT(HttpRequest.BodyPublishers.ofString("shared")).build(),
          text);
      assertThat(http.send(HttpRequest.newBuilder(get).build(), text).body()).isEqualTo("shared");
      assertThat(http.send(HttpRequest.newBuilder(get).DELETE().build(), text).statusCode())
          .isEqualTo(403);
    }
  }

  private String put(String key) {
    return s3.putObject(
            request -> request.bucket(bucket).key(key), fromString(key.endsWith("/") ? "" : key))
        .eTag();
  }
}
