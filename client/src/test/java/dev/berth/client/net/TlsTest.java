package dev.berth.client.net;

import static dev.berth.client.net.Limits.DEFAULT;
import static dev.berth.client.net.Nodes.HELLO;
import static dev.berth.client.net.Nodes.SERVER;
import static dev.berth.client.net.Nodes.await;
import static dev.berth.client.net.Nodes.failure;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Bytes;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Path;
import java.security.KeyStore;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import javax.net.ServerSocketFactory;
import javax.net.SocketFactory;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

class TlsTest {
  private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();
  private static SSLContext identity;
  private static SSLContext another;

  @RegisterExtension final Nodes nodes = new Nodes();
  private final AtomicInteger delivered = new AtomicInteger();
  private final ByteArrayOutputStream relayed = new ByteArrayOutputStream();

  @BeforeAll
  static void makeCertificates(@TempDir Path directory) throws Exception {
    identity = selfSigned(directory.resolve("one.p12"));
    another = selfSigned(directory.resolve("another.p12"));
  }

  @Test
  void carriesMessagesOfEverySizeSideBySide() throws Exception {
    String address = echo().address();
    Network caller = nodes.overTls(2, another);
    Random random = new Random(1);
    List<CompletableFuture<Boolean>> echoed = new ArrayList<>();
    for (int size : new int[] {0, 1, 16_339, 16_384, 200_000, Network.MAX_MESSAGE_BYTES, 7}) {
      byte[] bytes = new byte[size];
      random.nextBytes(bytes);
      echoed.add(caller.send(SERVER, address, Bytes.of(bytes)).thenApply(Bytes.of(bytes)::equals));
    }
    for (CompletableFuture<Boolean> same : echoed) {
      assertThat(await(same)).isTrue();
    }
  }

  @Test
  void aCallerNeedsNoCertificateAndTheWireShowsNothing() throws Exception {
    String relay = relay(ServerSocketFactory.getDefault(), SocketFactory.getDefault(), echo());
    Bytes name = Bytes.utf8("the name of a file");

    assertThat(await(nodes.caller(DEFAULT).send(SERVER, relay, name))).isEqualTo(name);
    assertThat(relayed.toString(ISO_8859_1)).isNotEmpty().doesNotContain("BRTH", "name of");
  }

  @Test
  void aProxyThatEndsTlsWithAnotherCertificateIsFoundOut() throws Exception {
    String proxy = relay(another.getServerSocketFactory(), identity.getSocketFactory(), echo());

    assertThat(failure(nodes.caller(DEFAULT).send(SERVER, proxy, HELLO)))
        .isInstanceOf(UnreachableException.class)
        .hasMessageContaining("secret");
    assertThat(relayed.toString(ISO_8859_1)).contains("BRTH").doesNotContain("hello");
    assertThat(delivered).hasValue(0);
  }

  @Test
  void aListenerWithTlsTakesNothingInTheClear() {
    String plain = echo().address().replace("tls://", "");

    assertThat(failure(nodes.caller(DEFAULT).send(SERVER, plain, HELLO)))
        .isInstanceOf(UnreachableException.class);
    assertThat(delivered).hasValue(0);
  }

  @Test
  void aCallerWithAnotherSecretIsStillRefused() {
    Network caller = nodes.open(2, "127.0.0.1", DEFAULT, Bytes.utf8("another volume"));

    assertThat(failure(caller.send(SERVER, echo().address(), HELLO)))
        .hasMessageContaining("secret");
    assertThat(delivered).hasValue(0);
  }

  @Test
  void aRecordThatIsTooLongEndsItsConnectionOnly() throws Exception {
    Network server = echo();
    RawPeer peer = nodes.closing(RawPeer.connect(server));
    byte[] record = new byte[20_000];
    System.arraycopy(new byte[] {22, 3, 3, 0x60, 0}, 0, record, 0, 5);
    peer.write(record);

    assertThat(peer.awaitHangUp()).isZero();
    assertThat(await(nodes.caller(DEFAULT).send(SERVER, server.address(), HELLO))).isEqualTo(HELLO);
  }

  @Test
  void onLoopbackANodeWithTlsCallsOneWithout() throws Exception {
    String address = nodes.echo(DEFAULT).address();

    assertThat(await(nodes.overTls(2, identity).send(SERVER, address, HELLO))).isEqualTo(HELLO);
  }

  private Network echo() {
    Network server = nodes.overTls(SERVER, identity);
    server.serve(
        request -> {
          delivered.incrementAndGet();
          return CompletableFuture.completedFuture(request);
        });
    return server;
  }

  /** Passes one connection on to a node, keeps what it sees, and returns its own address. */
  private String relay(ServerSocketFactory front, SocketFactory back, Network to)
      throws IOException {
    ServerSocket listener = nodes.closing(front.createServerSocket(0, 1, LOOPBACK));
    Socket node = nodes.closing(back.createSocket(LOOPBACK, Address.parse(to.address()).port()));
    background(
        () -> {
          try (Socket caller = listener.accept()) {
            background(() -> copy(node, caller));
            copy(caller, node);
          }
        });
    return "tls://127.0.0.1:" + listener.getLocalPort();
  }

  private void copy(Socket from, Socket to) throws IOException {
    byte[] buffer = new byte[4096];
    OutputStream out = to.getOutputStream();
    for (int count; (count = from.getInputStream().read(buffer)) > 0; ) {
      relayed.write(buffer, 0, count);
      out.write(buffer, 0, count);
    }
  }

  private interface Work {
    void run() throws IOException;
  }

  private static void background(Work work) {
    new Thread(
            () -> {
              try {
                work.run();
              } catch (IOException closed) {
                // The test has ended, or a node has hung up.
              }
            })
        .start();
  }

  /** Returns a context with a new certificate, which it also trusts. */
  private static SSLContext selfSigned(Path file) throws Exception {
    List<String> command = new ArrayList<>();
    command.add(System.getProperty("java.home") + "/bin/keytool");
    command.addAll(List.of("-genkeypair", "-keyalg", "EC", "-dname", "CN=node"));
    command.addAll(List.of("-storepass", "password", "-keystore", file.toString()));
    assertThat(new ProcessBuilder(command).start().waitFor()).isZero();
    char[] password = "password".toCharArray();
    KeyStore store = KeyStore.getInstance(file.toFile(), password);
    KeyManagerFactory keys = KeyManagerFactory.getInstance("PKIX");
    keys.init(store, password);
    TrustManagerFactory trust = TrustManagerFactory.getInstance("PKIX");
    trust.init(store);
    SSLContext context = SSLContext.getInstance("TLS");
    context.init(keys.getKeyManagers(), trust.getTrustManagers(), null);
    return context;
  }
}
