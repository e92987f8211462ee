package dev.berth.prt.store;

import static com.github.tomakehurst.wiremock.client.WireMock.ok;
import static com.github.tomakehurst.wiremock.core.WireMockConfiguration.options;
import static dev.berth.prt.store.StoreTesting.assertFails;
import static dev.berth.prt.store.StoreTesting.bytes;
import static org.assertj.core.api.Assertions.assertThat;

import com.github.tomakehurst.wiremock.verification.LoggedRequest;
import dev.berth.Errno;
import java.net.URI;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.time.Duration;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import software.amazon.awssdk.regions.Region;

/** The settings that come from the environment, and TLS. */
class S3SetupTest {
  private static final String PASSWORD = "password";
  private static String keyStore;
  private static MockS3 s3;

  @BeforeAll
  static void startWithACertificate(@TempDir Path directory) throws Exception {
    keyStore = directory.resolve("keys.p12").toString();
    ProcessBuilder keytool =
        new ProcessBuilder(Path.of(System.getProperty("java.home"), "bin", "keytool").toString());
    keytool.command().addAll(List.of("-genkeypair", "-keyalg", "EC", "-dname", "CN=localhost"));
    keytool.command().addAll(List.of("-ext", "san=dns:localhost,dns:store.invalid"));
    keytool.command().addAll(List.of("-keystore", keyStore, "-storepass", PASSWORD));
    StoreProcess.output(keytool);
    s3 = new MockS3(options().dynamicHttpsPort().keystorePath(keyStore).keystorePassword(PASSWORD));
  }

  @AfterAll
  static void stop() {
    s3.close();
  }

  private static ProcessBuilder writerTo(String endpoint) {
    s3.replies(ok());
    ProcessBuilder writer = StoreProcess.builder("s3://bucket/v", "segment", 1, 1);
    writer.environment().put("AWS_ENDPOINT_URL", endpoint);
    return writer;
  }

  @Test
  void signsThePayloadOverTlsInPathStyleForTheDefaultRegion() throws Exception {
    ProcessBuilder writer = writerTo("https://localhost:" + s3.server().httpsPort());
    assertThat(StoreProcess.output(trusting(writer))).isEqualTo("ready\nj/0/0\n");

    LoggedRequest put = s3.requests().get(0);
    byte[] hash = MessageDigest.getInstance("SHA-256").digest(bytes("segment"));
    assertThat(put.getUrl()).isEqualTo("/bucket/v/j/0/0");
    assertThat(put.getHeader("Authorization")).contains("Credential=id/", "/us-east-1/s3/");
    assertThat(put.getHeader("x-amz-content-sha256")).isEqualTo(HexFormat.of().formatHex(hash));
    assertThat(put.containsHeader("Expect")).isFalse();
  }

  private static ProcessBuilder trusting(ProcessBuilder writer) {
    writer.environment().put("AWS_ACCESS_KEY_ID", "id");
    writer.environment().put("AWS_SECRET_ACCESS_KEY", "secret");
    writer.command().add(1, "-Djavax.net.ssl.trustStore=" + keyStore);
    writer.command().add(1, "-Djavax.net.ssl.trustStorePassword=" + PASSWORD);
    return writer;
  }

  @Test
  void refusesATrustedCertificateOfAnotherName() throws Exception {
    ProcessBuilder writer = writerTo("https://127.0.0.1:" + s3.server().httpsPort());

    assertThat(StoreProcess.output(trusting(writer))).contains("EIO", "not trusted");
    assertThat(s3.requests()).isEmpty();
  }

  @Test
  void sendsPlainRequestsToAProxy() throws Exception {
    ProcessBuilder writer = trusting(writerTo("http://store.invalid:81/base/"));
    writer.environment().put("http_proxy", "http://me:word@127.0.0.1:" + s3.server().port());
    writer.environment().put("no_proxy", "tore.invalid,.other.invalid");

    assertThat(StoreProcess.output(writer)).isEqualTo("ready\nj/0/0\n");
    LoggedRequest put = s3.requests().get(0);
    assertThat(put.getAbsoluteUrl()).isEqualTo("http://store.invalid:81/base/bucket/v/j/0/0");
    assertThat(put.getHeader("Proxy-Authorization")).isEqualTo("Basic bWU6d29yZA==");
  }

  @Test
  void refusesAProxyThatWouldGetItsPasswordUnencrypted() throws Exception {
    ProcessBuilder writer = trusting(writerTo("https://store.invalid"));
    writer.environment().put("https_proxy", "https://me:word@127.0.0.1:" + s3.server().port());

    assertThat(StoreProcess.output(writer))
        .startsWith("ENOTSUP https_proxy")
        .doesNotContain("word");
  }

  @Test
  void tunnelsTlsThroughAProxy() throws Exception {
    try (Tunnel proxy = new Tunnel(s3.server().httpsPort())) {
      ProcessBuilder writer = trusting(writerTo("https://store.invalid"));
      writer.environment().put("HTTPS_PROXY", "http://me:word@127.0.0.1:" + proxy.port());

      assertThat(StoreProcess.output(writer)).isEqualTo("ready\nj/0/0\n");
      assertThat(proxy.greeting())
          .startsWith("CONNECT store.invalid:443 ")
          .contains("bWU6d29yZA==");
    }
    assertThat(s3.requests().get(0).getHeader("Host")).isEqualTo("store.invalid");
    assertThat(s3.requests().get(0).containsHeader("Proxy-Authorization")).isFalse();
  }

  @ParameterizedTest
  @CsvSource({
    "data, eu-west-3, https://data.s3.eu-west-3.amazonaws.com, eu-west-3",
    "da.ta, us-east-1, https://s3.us-east-1.amazonaws.com/da.ta, us-east-1",
    "data, cn-north-1, https://data.s3.cn-north-1.amazonaws.com.cn, cn-north-1",
    "data, aws-global, https://data.s3.amazonaws.com, us-east-1"
  })
  void findsABucketAtAws(String bucket, String region, URI url, String signedFor) {
    assertThat(S3Setup.atAws(bucket, Region.of(region)))
        .isEqualTo(new S3Setup.Bucket(url, signedFor, "s3"));
  }

  @Test
  void saysWhereCredentialsGo() throws Exception {
    assertThat(StoreProcess.output(writerTo(s3.endpoint().toString())))
        .contains("EACCES there are no credentials", "set AWS_ACCESS_KEY_ID");
    assertThat(s3.requests()).isEmpty();
  }

  @Test
  void refusesAnUntrustedCertificate() {
    URI endpoint = URI.create("https://127.0.0.1:" + s3.server().httpsPort());
    Duration limit = Duration.ofMinutes(5);

    assertFails(s3.store(endpoint, limit, limit).get("k"), Errno.EIO).contains("not trusted");
  }
}
