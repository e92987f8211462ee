package dev.berth.blackbox.s3;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.blackbox.Program;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;

/** Command-line tools, told nothing but the address and the key. */
@Tag("external")
class ToolsTest {
  @TempDir Path directory;
  private SampleTree tree;

  @BeforeEach
  void makeTree() {
    tree = new SampleTree(directory);
  }

  @OnOneNodeAndTwo
  void awsCli(Route route) {
    Program writer = aws(route, route.writer());
    Program reader = aws(route, route.reader());
    writer.ok("sync", "tree", route.uri("up"));
    tree.change();
    assertThat(writer.ok("sync", "--delete", "--no-progress", "tree", route.uri("up")).lines())
        .hasSize(3);
    writer.ok("mv", "--recursive", route.uri("up"), route.uri("moved"));
    reader.ok("sync", route.uri("moved"), "down");
    tree.assertSameAs("down");

    download(route, reader.ok("presign", route.uri("moved/added")).out());
    writer.ok("rb", "--force", route.uri(""));
    assertThat(reader.ok("ls").out()).doesNotContain(route.bucket());
  }

  @OnOneNodeAndTwo
  void s3cmd(Route route) {
    Program writer = s3cmd(route, route.writer());
    Program reader = s3cmd(route, route.reader());
    writer.ok("sync", "tree/", route.uri("up/"));
    tree.change();
    writer.ok("sync", "--delete-removed", "tree/", route.uri("up/"));
    reader.ok("sync", route.uri("up/"), "down/");
    tree.assertSameAs("down");

    writer.ok("mv", route.uri("up/added"), route.uri("moved"));
    assertThat(reader.ok("info", route.uri("moved")).out()).contains("File size: 30");
    download(route, reader.ok("signurl", route.uri("moved"), "+600").out());
    writer.ok("rb", "--recursive", "--force", route.uri(""));
    assertThat(reader.ok("ls").out()).doesNotContain(route.bucket());
  }

  @OnOneNodeAndTwo
  void rclone(Route route) {
    Program rclone =
        route
            .client(directory, "rclone")
            .withVariables(rcloneRemote("WRITER", route.writer()))
            .withVariables(rcloneRemote("READER", route.reader()));
    String written = "writer:" + route.bucket();
    String read = "reader:" + route.bucket();
    rclone.ok("sync", "tree", written);
    tree.change();
    assertThat(rclone.run("check", "tree", read).err()).contains("3 differences found");
    // A new time alone makes rclone copy the object onto itself.
    Program.of(tree.root, "touch", "-d", "2001-02-03 04:05:06", "large").ok();
    rclone.ok("sync", "tree", written);
    assertThat(rclone.ok("check", "tree", read).err())
        .contains("0 differences found")
        .doesNotContain("could not be checked");
    assertThat(rclone.ok("lsl", read + "/large").out()).contains("2001-02-03 04:05:06");
    rclone.ok("sync", read, "down");
    tree.assertSameAs("down");

    rclone.ok("purge", written);
    assertThat(rclone.ok("lsd", "reader:").out()).doesNotContain(route.bucket());
  }

  @OnOneNodeAndTwo
  void restic(Route route) {
    Program writer = restic(route, route.writer());
    Program reader = restic(route, route.reader());
    writer.ok("init");
    writer.ok("backup", "tree");
    tree.change();
    writer.ok("backup", "tree");
    writer.ok("forget", "--keep-last", "1", "--prune");
    assertThat(reader.ok("check", "--read-data").out()).contains("no errors were found");
    reader.ok("restore", "latest", "--target", "down");
    tree.assertSameAs("down/tree");
  }

  /** Checks that a presigned URL gives the file that {@link SampleTree#change} adds. */
  private void download(Route route, String url) {
    route.client(directory, "curl").ok("-sS", "--fail-with-body", "-o", "fetched", url.strip());
    assertThat(directory.resolve("fetched")).hasSameBinaryContentAs(tree.root.resolve("added"));
  }

  private Program aws(Route route, Server node) {
    return route.client(directory, "/usr/bin/aws", "--endpoint-url", node.url.toString(), "s3");
  }

  private Program s3cmd(Route route, Server node) {
    String host = node.url.getAuthority();
    return route.client(
        directory, "/usr/bin/s3cmd", "--no-ssl", "--host", host, "--host-bucket", host);
  }

  private Program restic(Route route, Server node) {
    return route
        .client(directory, "restic", "--repo", "s3:" + node.url + "/" + route.bucket())
        .withVariable("RESTIC_PASSWORD", "test");
  }

  private static Map<String, String> rcloneRemote(String name, Server node) {
    String prefix = "RCLONE_CONFIG_" + name + "_";
    return Map.of(
        prefix + "TYPE",
        "s3",
        prefix + "PROVIDER",
        "Other",
        prefix + "ENDPOINT",
        node.url.toString(),
        prefix + "ACCESS_KEY_ID",
        node.accessKey,
        prefix + "SECRET_ACCESS_KEY",
        node.secretKey);
  }
}
