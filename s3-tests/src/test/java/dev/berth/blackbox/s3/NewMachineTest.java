package dev.berth.blackbox.s3;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.berth.blackbox.CephBucket;
import dev.berth.blackbox.Program;
import dev.berth.blackbox.Result;
import dev.berth.blackbox.Running;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.auth.credentials.StaticCredentialsProvider;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.services.s3.S3Client;

/** A site burns down. What is left is an encrypted bucket, and someone who knows the passphrase. */
@Tag("external")
class NewMachineTest {
  private static final String PASSPHRASE = "correct horse battery staple";

  @AutoClose private final CephBucket ceph = new CephBucket();
  @TempDir Path site;

  @Test
  void theBucketAndThePassphraseRestoreEverything() throws IOException {
    Path tree = Files.createDirectories(site.resolve("tree/deep")).getParent();
    Files.write(tree.resolve("deep/large"), Server.randomBytes(3 << 20));
    Files.writeString(tree.resolve("notes"), "then");
    Files.createSymbolicLink(tree.resolve("link"), Path.of("notes"));

    Program old = machine("old");
    initAtATerminal(old);
    old = old.withVariable("BERTH_PASSPHRASE", PASSPHRASE);
    old.ok("archive", tree.toString(), "/data", "--publish", "run1");
    JsonNode key = old.ok("key", "create", "ann", "--create-buckets", "--json").json();
    AwsBasicCredentials ann =
        AwsBasicCredentials.create(key.get("accessKey").asText(), key.get("secretKey").asText());
    AwsBasicCredentials root;
    try (Server server = new Server(old.withArguments("--lease-period", "1s"));
        S3Client asAnn = client(server.url, ann)) {
      root = AwsBasicCredentials.create(server.accessKey, server.secretKey);
      server.s3.putObject(put -> put.bucket("data").key("notes"), RequestBody.fromString("now"));
      asAnn.createBucket(create -> create.bucket("anns"));
      asAnn.putObject(put -> put.bucket("anns").key("thesis"), RequestBody.fromString("hers"));
      server.process.kill();
    }
    Program.of(site, "rm", "-r", "old").ok();

    Program fresh = machine("new");
    Files.writeString(fresh.directory().resolve("secret"), PASSPHRASE + "\n");
    fresh = fresh.withArguments("--passphrase-file", "secret");
    fresh.ok("restore", "--snapshot", "run1", "/", "then");
    Program.of(site, "diff", "-r", "--no-dereference", "tree", "new/then").ok();
    fresh.ok("restore", "/data", "now");
    Files.writeString(tree.resolve("notes"), "now");
    Program.of(site, "diff", "-r", "--no-dereference", "tree", "new/now").ok();
    try (Running server = fresh.start("serve", "--listen", "127.0.0.1:0")) {
      URI url = URI.create(server.awaitOutput("--endpoint-url (\\S+) ").group(1));
      assertThat(read(url, root, "data", "notes")).isEqualTo("now");
      assertThat(read(url, ann, "anns", "thesis")).isEqualTo("hers");
      assertThat(Server.failure(() -> read(url, ann, "data", "notes"))).startsWith("403");
    }
  }

  /** Returns Berth with a home, a temporary directory and a cache of its own. */
  private Program machine(String name) throws IOException {
    Path tmp = Files.createDirectories(site.resolve(name).resolve("tmp"));
    Path config = Files.writeString(tmp.resolveSibling("berth.conf"), "cache-dir = cache\n");
    return Program.berth(site.resolve(name))
        .withVariables(ceph.variables())
        .withVariable("BERTH_CONFIG", config.toString())
        .withJavaOptions("-Djava.io.tmpdir=" + tmp + " -Duser.home=" + tmp.getParent());
  }

  private static void initAtATerminal(Program berth) throws IOException {
    try (Running init = berth.inShell("script -qec \"'$0' init --encrypt\" /dev/null").start()) {
      for (String question : new String[] {"New passphrase: ", "The same again: "}) {
        init.awaitOutput(question);
        init.input().write((PASSPHRASE + "\n").getBytes(UTF_8));
        init.input().flush();
      }
      Result result = init.await();
      assertThat(result.out()).contains("Created encrypted volume").doesNotContain("horse");
      assertThat(result.code()).isZero();
    }
  }

  private static String read(URI url, AwsBasicCredentials keys, String bucket, String key) {
    try (S3Client s3 = client(url, keys)) {
      return s3.getObjectAsBytes(get -> get.bucket(bucket).key(key)).asUtf8String();
    }
  }

  private static S3Client client(URI url, AwsBasicCredentials keys) {
    return S3Client.builder()
        .endpointOverride(url)
        .region(Region.US_EAST_1)
        .credentialsProvider(StaticCredentialsProvider.create(keys))
        .build();
  }
}
