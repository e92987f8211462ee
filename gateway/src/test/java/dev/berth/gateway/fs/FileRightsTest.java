package dev.berth.gateway.fs;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.gateway.Answer;
import dev.berth.gateway.Served;
import dev.berth.gateway.auth.AccessKey;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.BiFunction;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Every route of the file API, on a file, a directory and a free name in a directory of Ann's. */
class FileRightsTest {
  private static final List<String> NAMES = List.of("file", "directory", "free");

  private static Served server;
  private static AccessKey ann;
  private static AccessKey withAnotherUid;
  private static AccessKey withoutUid;
  private static List<AccessKey> badKeys;

  private final String top = "/b" + UUID.randomUUID();

  @BeforeAll
  static void start(@TempDir Path store) {
    server = new Served(store);
    ann = server.newKey("ann", "1000:100", false);
    withAnotherUid = server.newKey("bob", "1001:101", false);
    withoutUid = server.newKey("sam", "", true);
    badKeys = server.badKeys();
  }

  @AfterAll
  static void stop() {
    server.close();
  }

  static List<FileRoute> routes() {
    return FileRoutes.ALL;
  }

  @ParameterizedTest
  @MethodSource("routes")
  void isRefusedWithoutTheRightAndChangesNothing(FileRoute route) {
    ok(server.fs("POST /_fs" + top + "?op=mkdir", ""));
    ok(server.fs("POST /_fs" + top + "?op=chown&uid=1000&gid=100", ""));
    ok(server.s3(ann, "PUT /_fs" + top + "/file", "Ann's data"));
    ok(server.s3(ann, "PUT /_fs" + top + "/file?op=xattr&name=user.note", "Ann's note"));
    ok(server.s3(ann, "POST /_fs" + top + "/directory?op=mkdir", ""));

    assertThat(refusals(route, (line, body) -> server.anonymous(line, body))).containsOnly(401);
    for (AccessKey key : badKeys) {
      assertThat(refusals(route, as(key))).containsOnly(401);
    }
    assertThat(refusals(route, as(withoutUid))).as("without a grant").containsOnly(403);
    if (!route.method().equals("GET")) {
      assertThat(refusals(route, as(withAnotherUid)))
          .as("with the right to read")
          .contains(403)
          .isSubsetOf(403, 404, 409);
    }
    ok(server.s3(ann, "POST /_fs" + top + "?op=chmod&mode=700", ""));
    assertThat(refusals(route, as(withAnotherUid))).as("against the mode").containsOnly(403);

    assertThat(statuses(route, as(ann))).as("with the right").anyMatch(status -> status < 300);
  }

  private List<Integer> refusals(FileRoute route, BiFunction<String, String, Answer> caller) {
    long written = server.volume.traffic().bytesWritten();
    List<Integer> statuses = statuses(route, caller);
    assertThat(server.volume.traffic().bytesWritten()).as("bytes stored").isEqualTo(written);
    return statuses;
  }

  private List<Integer> statuses(FileRoute route, BiFunction<String, String, Answer> caller) {
    Map<String, String> values =
        Map.of(
            "offset", "1",
            "size", "1",
            "mode", "777",
            "uid", "1000",
            "modified", "2001-01-01T00:00:00Z",
            "name", "user.note",
            "target", "anywhere",
            "to", top + "/other");
    String parameters =
        route.understood().stream()
            .filter(values::containsKey)
            .map(name -> "&" + name + "=" + values.get(name))
            .collect(Collectors.joining());
    String body =
        route.op().equals("acl") ? FileApiTest.acl("user::rw- group::rw- other::rw-") : "x";
    List<Integer> statuses = new ArrayList<>();
    for (String name : NAMES) {
      String line =
          "%s /_fs%s/%s?op=%s%s".formatted(route.method(), top, name, route.op(), parameters);
      statuses.add(caller.apply(line, route.takesBody() ? body : "").status());
    }
    return statuses;
  }

  private static BiFunction<String, String, Answer> as(AccessKey key) {
    return (line, body) -> server.s3(key, line, body);
  }

  private static void ok(Answer answer) {
    assertThat(answer.status()).as(answer.text()).isBetween(200, 299);
  }
}
