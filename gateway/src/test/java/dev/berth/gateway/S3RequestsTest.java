package dev.berth.gateway;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.net.URI;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import software.amazon.awssdk.http.auth.aws.signer.AwsV4HttpSigner;

/** Requests that no SDK would make, or that are clearer as HTTP. */
class S3RequestsTest {
  private static Served server;

  @BeforeAll
  static void start(@TempDir Path store) {
    server = new Served(store);
    server.s3("PUT /bucket", "");
    server.s3("PUT /bucket/digits", "0123456789");
  }

  @AfterAll
  static void stop() {
    server.close();
  }

  @Test
  void aNameLikeThoseOfTheServersOwnRoutesIsNoBucket() {
    assertThat(server.s3("PUT /_name", "").outcome()).isEqualTo("400 InvalidBucketName");
    assertThat(server.s3("PUT /_health", "").outcome()).isEqualTo("400 InvalidBucketName");
    assertThat(server.s3("GET /_fsx/key", "").outcome()).isEqualTo("404 NoSuchBucket");
  }

  @Test
  void aPlainBodyMayClaimToBeAwsChunked() {
    server.s3("PUT /bucket/plain", "body", "content-encoding", "gzip, aws-chunked");
    Answer answer = server.s3("GET /bucket/plain", "");
    assertThat(answer.text()).isEqualTo("body");
    assertThat(answer.headers()).containsEntry("content-encoding", "gzip");
  }

  @Test
  void aChunkSignedMarkerIsEmptyThoughItsFramingIsNot() {
    server.s3("PUT /marked", "");
    Wire marker =
        Wire.of(
            Signing.sign(
                "PUT",
                URI.create("http://localhost/marked/dir/"),
                Map.of(),
                new byte[0],
                options -> options.putProperty(AwsV4HttpSigner.CHUNK_ENCODING_ENABLED, true)));
    assertThat(new String(marker.body(), UTF_8)).startsWith("0;chunk-signature=");
    assertThat(server.send(marker).status()).isEqualTo(200);
    assertThat(server.s3("GET /marked", "").text()).contains("<Key>dir/</Key>", "<Size>0</Size>");
    // A marker with a body would be the file dir/~key.
    assertThat(server.fs("GET /_fs/marked/dir?op=list", "").json().get("entries")).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "PUT /bucket/digits?torrent",
        "PUT /bucket/digits?partNumber=1",
        "PUT /bucket/digits?renameObject",
        "PUT /bucket/digits?if-match=x",
        "DELETE /bucket/digits?retention",
        "POST /bucket/digits?restore",
        "PUT /other?website",
        "DELETE /bucket?website",
        "GET /bucket?location&cors",
        "POST /bucket?metadataTable",
        "PATCH /bucket/digits"
      })
  void anUnknownOperationIsNotTakenForAnother(String request) {
    assertThat(server.s3(request, "<x/>").outcome()).isEqualTo("501 NotImplemented");
    assertThat(server.s3("GET /bucket/digits", "").text()).isEqualTo("0123456789");
    assertThat(server.s3("HEAD /other", "").status()).isEqualTo(404);
  }

  @ParameterizedTest
  @CsvSource({
    "x-amz-server-side-encryption,AES256",
    "x-amz-storage-class,GLACIER",
    "x-amz-write-offset-bytes,10",
    "x-amz-checksum-xxhash64,AAAAAAAAAAA=",
    "content-range,bytes 0-2/10",
    "if-unmodified-since,'Sat, 01 Mar 2025 12:00:00 GMT'"
  })
  void aHeaderThatCannotBeHonouredIsNotIgnored(String name, String value) {
    Answer answer = server.s3("PUT /bucket/digits", "new", name, value);
    assertThat(answer.outcome()).isEqualTo("501 NotImplemented");
    assertThat(answer.text()).contains(name);
  }

  @ParameterizedTest
  @CsvSource({
    "bytes=2-4,206,234,bytes 2-4/10",
    "bytes=7-,206,789,bytes 7-9/10",
    "bytes=-2,206,89,bytes 8-9/10",
    "bytes=-99,206,0123456789,bytes 0-9/10",
    "bytes=9-99999999999999999999,206,9,bytes 9-9/10",
    "bytes=4-2,200,0123456789,",
    "'bytes=0-1,3-4',200,0123456789,",
    "bytes=10-,416,InvalidRange,",
    "bytes=-0,416,InvalidRange,"
  })
  void ranges(String range, int status, String body, String contentRange) {
    Answer answer = server.s3("GET /bucket/digits", "", "range", range);
    assertThat(answer.status()).isEqualTo(status);
    assertThat(answer.text()).matches(status < 400 ? body : "(?s).*" + body + ".*");
    assertThat(answer.headers().get("content-range")).isEqualTo(contentRange);
  }

  @Test
  void conditionsOnReads() {
    Map<String, String> now = server.s3("HEAD /bucket/digits", "").headers();
    String etag = now.get("etag");
    String past = "Sat, 01 Mar 2003 12:00:00 GMT";
    assertThat(now).containsEntry("content-length", "10");
    assertThat(read("if-none-match", "\"other\", W/" + etag)).isEqualTo(304);
    assertThat(read("if-modified-since", now.get("last-modified"))).isEqualTo(304);
    assertThat(read("if-modified-since", past)).isEqualTo(200);
    assertThat(read("if-match", "\"other\"")).isEqualTo(412);
    assertThat(read("if-unmodified-since", past)).isEqualTo(412);
    assertThat(read("if-unmodified-since", past, "if-match", etag)).isEqualTo(200);
    assertThat(read("range", "bytes=1-", "if-range", etag)).isEqualTo(206);
    assertThat(read("range", "bytes=1-", "if-range", "\"other\"")).isEqualTo(200);
  }

  @Test
  void aBucketsHostNameMakesTheWholePathAKey() {
    assertThat(server.s3("PUT http://bucket.localhost:9/_health", "a key").status()).isEqualTo(200);
    assertThat(server.s3("GET http://bucket.localhost:9/_health", "").text()).isEqualTo("a key");
    assertThat(server.s3("GET /bucket/_health", "").text()).isEqualTo("a key");
    assertThat(server.s3("GET http://bucket.localhost/?prefix=_", "").text())
        .contains("<Key>_health<");
  }

  @Test
  void charactersThatAUrlMayLeaveRawStayInTheKey() {
    assertThat(server.s3("PUT /bucket/a;b=c,d+e;f/g;h", "raw").status()).isEqualTo(200);
    assertThat(server.s3("GET /bucket/a%3Bb%3Dc%2Cd%2Be%3Bf/g%3Bh", "").text()).isEqualTo("raw");
    assertThat(server.s3("GET /bucket?prefix=a;&encoding-type=url", "").text())
        .contains("<Key>a%3Bb%3Dc%2Cd%2Be%3Bf/g%3Bh</Key>");
  }

  @Test
  void storedHtmlIsSandboxedAndNoPasswordOpensIt() {
    server.s3("PUT /bucket/page", "<script></script>", "content-type", "text/html");
    assertThat(server.s3("GET /bucket/page", "").headers())
        .containsEntry("content-type", "text/html")
        .containsEntry("content-security-policy", "sandbox");
    assertThat(server.fs("GET /bucket/page", "").outcome()).isEqualTo("403 AccessDenied");
  }

  @ParameterizedTest
  @CsvSource({
    "GET /bucket/%FF,400 InvalidURI",
    "GET //digits,400 InvalidURI",
    "PUT /Bad_Name,400 InvalidBucketName",
    "PUT /a-.b,400 InvalidBucketName",
    "GET /bucket?max-keys=-1,400 InvalidArgument",
    "GET /bucket?list-type=2&continuation-token=*,400 InvalidArgument",
    "GET /bucket/digits?uploadId=..,404 NoSuchUpload",
    "POST /bucket?delete,400 MalformedXML",
    "PUT /absent/key,404 NoSuchBucket",
    "DELETE /bucket,409 BucketNotEmpty"
  })
  void errorsHaveS3sCodes(String request, String outcome) {
    assertThat(server.s3(request, "").outcome()).isEqualTo(outcome);
  }

  @Test
  void tooMuchMetadataIsRefused() {
    assertThat(server.s3("PUT /bucket/meta", "", "x-amz-meta-a", "x".repeat(2047)).status())
        .isEqualTo(200);
    assertThat(server.s3("PUT /bucket/meta", "", "x-amz-meta-a", "x".repeat(2048)).outcome())
        .isEqualTo("400 MetadataTooLarge");
  }

  /** The Java SDK has this algorithm only with its native library. */
  @Test
  void aMultipartUploadGetsTheCrc64OfItsBytes() {
    String started =
        server.s3("POST /bucket/crc?uploads", "", "x-amz-checksum-algorithm", "CRC64NVME").text();
    String upload = "/bucket/crc?uploadId=" + started.replaceAll("(?s).*<UploadId>(\\w+).*", "$1");
    String etag = server.s3("PUT " + upload + "&partNumber=1", "123456789").headers().get("etag");
    String parts = "<Part><PartNumber>1</PartNumber><ETag>" + etag + "</ETag></Part>";
    Answer done =
        server.s3(
            "POST " + upload, "<CompleteMultipartUpload>" + parts + "</CompleteMultipartUpload>");
    assertThat(done.text()).contains("<ChecksumCRC64NVME>rosUhgp5mIg=<", "FULL_OBJECT");
  }

  private static int read(String... headers) {
    return server.s3("GET /bucket/digits", "", headers).status();
  }
}
