package dev.berth.cli.tls;

import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.berth.BerthException;
import dev.berth.cli.Cli;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class PemKeysTest {
  private static Issued authority;
  private static Issued rsa;
  private static Issued ec;

  private final List<String> warnings = new ArrayList<>();
  private Instant now = Instant.parse("2030-01-01T00:00:00Z");
  private Path certificate;
  private Path key;

  @BeforeAll
  static void issue() throws Exception {
    authority = Issued.authority("authority");
    rsa = authority.issue("rsa", "RSA", 2048);
    ec = authority.issue("ec", "EC", 256);
  }

  @BeforeEach
  void name(@TempDir Path directory) {
    certificate = directory.resolve("cert.pem");
    key = directory.resolve("key.pem");
  }

  @Test
  void readsEachKindOfKeyInEachForm() throws Exception {
    for (Issued server : List.of(rsa, ec)) {
      for (String form : List.of(server.pkcs8(), server.traditional())) {
        PemKeys keys = load(server.certificate() + authority.certificate(), form);
        assertThat(shown(keys, server)).containsExactly("CN=" + server.name(), "CN=authority");
      }
    }
    Issued edwards = authority.issue("edwards", "EdDSA", 255);
    assertThat(shown(load(edwards.certificate(), edwards.pkcs8()), edwards)).hasSize(1);
  }

  @Test
  void readsOneFileHoweverItWasSaved() throws IOException {
    String both =
        "\ufeff" + ec.pkcs8() + "subject=CN = ec\n\n" + ec.certificate().indent(2).stripTrailing();
    for (Charset charset : List.of(UTF_8, UTF_16LE)) {
      Files.writeString(certificate, both.replace("\n", "\r\n"), charset);
      assertThat(Identity.read(certificate, certificate, now).chain).hasSize(1);
    }
  }

  @Test
  void namesWhatIsWrong() throws Exception {
    String mismatch = "key.pem is not the key of the first certificate";
    assertRefused(ec.certificate(), authority.pkcs8(), mismatch);
    assertRefused(ec.certificate(), rsa.pkcs8(), mismatch);
    assertRefused(ec.certificate(), rsa.traditional(), mismatch);
    assertRefused(rsa.certificate(), ec.traditional(), mismatch);
    assertRefused(authority.certificate() + ec.certificate(), ec.pkcs8(), "chain out of order");
    assertRefused(ec.pkcs8(), ec.certificate(), "cert.pem holds no certificate");
    assertRefused(ec.certificate(), "", "key.pem holds no private key");
    assertRefused(ec.certificate(), ec.pkcs8() + rsa.pkcs8(), "several keys");
    assertRefused(
        ec.certificate(), ec.pkcs8().replace("PRIVATE", "ENCRYPTED PRIVATE"), "is encrypted");
    assertRefused(
        ec.certificate(),
        ec.traditional().replaceFirst("\n", "\nProc-Type: 4,ENCRYPTED\n"),
        "is encrypted");
    assertRefused(ec.certificate().substring(0, 200), ec.pkcs8(), "ends inside its CERTIFICATE");
    assertRefused(ec.certificate(), ec.pkcs8().replaceFirst("\n", "\n*"), "damaged PRIVATE KEY");
    assertRefused(Issued.pem("CERTIFICATE", new byte[9]), ec.pkcs8(), "damaged CERTIFICATE");
    assertRefused("0\2\1\0", ec.pkcs8(), "is not PEM text");
    assertRefused("\n".repeat(2 << 20), ec.pkcs8(), "over 1 MiB");
    Issued weak = authority.issue("weak", "RSA", 1024);
    assertRefused(weak.certificate(), weak.pkcs8(), "too short");

    now = Instant.parse("2041-01-01T00:00:00Z");
    assertRefused(ec.certificate(), ec.pkcs8(), "cert.pem expired at 2040-01-01");
    now = Instant.EPOCH;
    assertRefused(ec.certificate(), ec.pkcs8(), "not valid until 2020-01-01");
  }

  @Test
  void takesARenewedPairOnlyWhenBothHalvesAreThere() throws Exception {
    PemKeys keys = load(ec.certificate(), ec.pkcs8());
    String midHandshake = keys.chooseEngineServerAlias("EC", null, null);
    Files.writeString(certificate, rsa.certificate());
    now = now.plusSeconds(60);
    assertThat(shown(keys, ec)).containsExactly("CN=ec");
    assertThat(warnings).singleElement().asString().contains("keeping", "is not the key");

    Files.writeString(key, rsa.pkcs8());
    now = now.plusSeconds(60);
    assertThat(shown(keys, rsa)).containsExactly("CN=rsa");
    assertThat(keys.chooseEngineServerAlias("EC", null, null)).isNull();
    assertThat(keys.getPrivateKey(midHandshake)).isEqualTo(ec.keys().getPrivate());
  }

  @Test
  void aCommandWithABadPairCreatesNothing() throws IOException {
    Path store = key.resolveSibling("store");
    Files.writeString(certificate, ec.certificate());
    Files.writeString(key, rsa.pkcs8());
    Cli cli = new Cli(store);

    Cli.Result result = cli.run("serve", "--tls-cert", "" + certificate, "--tls-key", "" + key);
    assertThat(result.code()).isEqualTo(1);
    assertThat(result.err()).contains("is not the key").hasLineCount(1);
    assertThat(cli.run("init", "--tls-key", "" + key).code()).isEqualTo(2);
    assertThat(store).doesNotExist();
  }

  private PemKeys load(String certificates, String privateKey) throws IOException {
    Files.writeString(certificate, certificates);
    Files.writeString(key, privateKey);
    return new PemKeys(certificate, key, () -> now, warnings::add);
  }

  private void assertRefused(String certificates, String privateKey, String message) {
    assertThatThrownBy(() -> load(certificates, privateKey))
        .isInstanceOf(BerthException.class)
        .hasMessageContaining(message);
  }

  private static List<String> shown(PemKeys keys, Issued server) {
    String alias =
        keys.chooseEngineServerAlias(server.keys().getPublic().getAlgorithm(), null, null);
    return List.of(keys.getCertificateChain(alias)).stream()
        .map(each -> each.getSubjectX500Principal().getName())
        .toList();
  }
}
