package dev.berth.bridge.nfs.export;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.bridge.nfs.export.Terms.Squash;
import dev.berth.bridge.nfs.rpc.Identity;
import dev.berth.client.Credentials;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ExportTest {
  @Test
  void theDefaultsAreThoseOfExports5() throws UnknownHostException {
    Terms terms = termsFor("10.0.0.1", "/data=*").orElseThrow();
    assertThat(terms).isEqualTo(new Terms(false, true, Squash.ROOT, Credentials.of(65534, 65534)));
    assertThat(terms.admitsPort(1023)).isTrue();
    assertThat(terms.admitsPort(1024)).isFalse();
    assertThat(termsFor("10.0.0.1", "/data=*(ro, secure,sync,root_squash,sec=sys)"))
        .contains(terms);
  }

  @ParameterizedTest
  @CsvSource({
    "10.1.0.0/16, 10.1.255.255, 10.2.0.0",
    "10.1.2.3/255.255.254.0, 10.1.3.9, 10.1.4.0",
    "200.1.2.3, 200.1.2.3, 200.1.2.2",
    "0.0.0.0/0, 255.255.255.255, ::1",
    "fd00:1::/32, fd00:1:ffff::1, fd00:2::",
    "[::1], ::1, 0.0.0.1",
    "10.0.0.1, ::ffff:10.0.0.1, ::10.0.0.1",
    "localhost, 127.0.0.1, 127.0.0.2"
  })
  void hostsAreMatchedByAddress(String hosts, String inside, String outside)
      throws UnknownHostException {
    assertThat(termsFor(inside, "/=" + hosts + "(rw)")).isPresent();
    assertThat(termsFor(outside, "/=" + hosts + "(rw)")).isEmpty();
  }

  @Test
  void theNarrowestRuleWinsAcrossFlags() throws UnknownHostException {
    String[] texts = {"/d=*(ro) 10.0.0.0/8(rw),10.1.0.0/16", "/d/=10.1.1.1(rw,all_squash)"};
    assertThat(termsFor("11.0.0.1", texts).orElseThrow().writable()).isFalse();
    assertThat(termsFor("10.0.0.1", texts).orElseThrow().writable()).isTrue();
    assertThat(termsFor("10.1.0.1", texts).orElseThrow().writable()).isFalse();
    assertThat(termsFor("10.1.1.1", texts).orElseThrow().squash()).isEqualTo(Squash.ALL);
  }

  @ParameterizedTest
  @CsvSource({"/year=2024/x", "/a (b)/c=d", "/café"})
  void aPathMayHoldAnything(String path) {
    assertThat(parse(path + "=*(anonuid=5)").get(0).path()).hasToString(path);
  }

  @Test
  void squashingReplacesIdsAndGroups() {
    Optional<Identity> root = Optional.of(new Identity(0, 0, List.of(0, 7)));
    Optional<Identity> user = Optional.of(new Identity(5, 0, List.of(7)));
    Terms usual = Terms.parse("anonuid=4294967294,anongid=9");
    assertThat(usual.credentials(root)).isEqualTo(new Credentials(-2, 9, List.of(9, 7), 0));
    assertThat(usual.credentials(user)).isEqualTo(new Credentials(5, 9, List.of(7), 0));
    assertThat(Terms.parse("all_squash").credentials(user)).isEqualTo(Credentials.of(65534, 65534));
    Terms trusting = Terms.parse("no_root_squash");
    assertThat(trusting.credentials(root)).isEqualTo(new Credentials(0, 0, List.of(0, 7), 0));
    assertThat(trusting.credentials(Optional.empty()).uid()).isEqualTo(65534);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "/data | expected PATH=HOSTS",
        "data=* | expected PATH=HOSTS",
        "/data= | expected PATH=HOSTS",
        "/data=*(rw | expected PATH=HOSTS",
        "/data=10.0.0.1 (rw) | without a space",
        "/data=(rw) | write * for all",
        "/data=*(rw,ro) | rw contradicts ro",
        "/data=*(wr) | 'wr' is not supported",
        "/data=*(sec=krb5) | 'sec=krb5' is not supported",
        "/data=*(async) | leave async out",
        "/data=*(no_subtree_check) | leave no_subtree_check out",
        "/data=*(anonuid=4294967295) | one number",
        "/data=*(anongid=1,anongid=2) | one number",
        "/data=*(rw) *(ro) | named twice",
        "/data=*.example | patterns are not supported",
        "/data=@group | netgroups",
        "/data=10.1 | not a host name or an IP address",
        "/data=10.0.0.256 | not a host name or an IP address",
        "/data=10.0.0.0/33 | neither a prefix length nor a netmask",
        "/data=10.0.0.0/255.0.255.0 | neither a prefix length nor a netmask"
      })
  void mistakesAreNamed(String text, String problem) {
    assertThatThrownBy(() -> parse(text))
        .isInstanceOf(BerthException.class)
        .hasMessageStartingWith("'" + text + "': ")
        .hasMessageContaining(problem);
  }

  private static Optional<Terms> termsFor(String host, String... texts)
      throws UnknownHostException {
    List<Export> exports = parse(texts);
    assertThat(exports).hasSize(1);
    return exports.get(0).termsFor(InetAddress.getByName(host));
  }

  private static List<Export> parse(String... texts) {
    return Export.parse(Stream.of(texts).map(Bytes::utf8).toList());
  }
}
