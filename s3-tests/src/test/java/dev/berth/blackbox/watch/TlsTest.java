package dev.berth.blackbox.watch;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.blackbox.Program;
import dev.berth.blackbox.Result;
import dev.berth.blackbox.Running;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** With certificates from openssl, and clients that check them. */
@Tag("external")
class TlsTest {
  @TempDir Path directory;
  private Program berth;

  @BeforeEach
  void issueAChain() {
    berth =
        Program.berth(directory)
            .withVariables(Map.of("BERTH_ACCESS_KEY", "root", "BERTH_SECRET_KEY", "secret"));
    shell(
        berth,
        """
        openssl ecparam -name prime256v1 -genkey -out root.key
        openssl ecparam -name secp384r1 -genkey -out middle.key
        openssl genrsa -traditional -out server.key 2048
        openssl req -x509 -key root.key -subj /CN=root -out root.pem
        openssl req -x509 -key middle.key -subj /CN=middle -CA root.pem -CAkey root.key -out middle.pem
        openssl req -x509 -key server.key -subj /CN=server -CA middle.pem -CAkey middle.key \\
          -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE -out server.pem
        cat server.pem middle.pem > chain.pem
        """);
  }

  @Test
  void clientsAndOtherNodesReachAServerOverTls() {
    try (Running server =
        berth.start(
            "serve", "--listen", ":0", "--tls-cert", "chain.pem", "--tls-key", "server.key")) {
      Program client =
          berth.withVariable("URL", server.awaitOutput("--endpoint-url (https:\\S+) ").group(1));
      shell(
          client,
          """
          export AWS_ACCESS_KEY_ID=root AWS_SECRET_ACCESS_KEY=secret AWS_DEFAULT_REGION=us-east-1
          signed() {
            curl -fsS --cacert root.pem -u root:secret --aws-sigv4 aws:amz:us-east-1:s3 \\
              -H x-amz-content-sha256:UNSIGNED-PAYLOAD "$@"
          }
          head -c 3000000 /dev/urandom > file
          signed -X PUT $URL/data
          /usr/bin/aws --endpoint-url $URL --ca-bundle root.pem s3 cp --quiet file s3://data/file
          signed -X PUT "$URL/data?policy=" -d '{"Statement": {"Effect": "Allow", "Principal": "*",
            "Action": "s3:GetObject", "Resource": "arn:aws:s3:::data/*",
            "Condition": {"Bool": {"aws:SecureTransport": "true"}}}}'
          curl -fsS --cacert root.pem --tls-max 1.2 $URL/data/file | cmp - file
          if curl -fs ${URL/https/http}/_health; then exit 1; fi
          "$0" cat /data/file | cmp - file
          """);
      Result ended = server.terminate();
      assertThat(ended.code()).isZero();
      assertThat(ended.err()).isEmpty();
    }
  }

  /** In a network of its own, where 192.0.2.1 is this machine's address and not loopback. */
  @Test
  void beyondLoopbackANodeWithoutTlsIsWarnedAndKeptApart() {
    String script =
        """
        ip link set lo up
        ip address add 192.0.2.1/32 dev lo
        export BERTH_ADVERTISE=192.0.2.1
        tls='--tls-cert middle.pem --tls-key middle.key'
        start() {
          "$0" "$@" --lease-period 2s > started &
          until grep -q . started; do kill -0 $!; sleep 0.1; done
        }
        stop() { kill $!; wait $!; rm started; }

        start lease-manager $tls
        "$0" mkdir $tls /with
        "$0" mkdir /without || echo refused
        stop
        start serve --listen 192.0.2.1:0 --metrics 0.0.0.0:0
        "$0" mkdir $tls /among-plain || echo refused
        stop
        """;
    Result result =
        berth
            .withVariable("SCRIPT", script)
            .inShell("unshare --net bash -ec \"$SCRIPT\" \"$0\"")
            .ok();

    assertThat(result.lines()).containsExactly("refused", "refused");
    assertThat(result.err().lines())
        .hasSize(6)
        .anyMatch(line -> line.contains("it has TLS and this node has none"))
        .anyMatch(line -> line.contains("it has no TLS"))
        .filteredOn(line -> line.contains("beyond loopback without TLS"))
        .map(line -> line.split(" ", -1)[1])
        .containsExactly("--advertise", "--advertise", "--metrics", "--listen");
  }

  private static void shell(Program program, String script) {
    program.inShell("set -e\n" + script).ok();
  }
}
