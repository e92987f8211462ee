package dev.berth.gateway;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.List;
import java.util.UUID;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** A server that all tests of a class share, and a new bucket for each. */
abstract class BucketRequests {
  static Served server;
  final String bucket = "b" + UUID.randomUUID();

  @BeforeAll
  static void start(@TempDir Path store) {
    server = new Served(store);
  }

  @AfterAll
  static void stop() {
    server.close();
  }

  @BeforeEach
  void createBucket() {
    ok("PUT ", "");
  }

  /** Sends a line such as {@code GET /key} or {@code GET ?versions} to the bucket. */
  Answer s3(String line, String body, String... headers) {
    return server.s3(line.replaceFirst(" ", " /" + bucket), body, headers);
  }

  Answer ok(String line, String body, String... headers) {
    Answer answer = s3(line, body, headers);
    assertThat(answer.status()).as(answer.text()).isBetween(200, 299);
    return answer;
  }

  String outcome(String line, String... headers) {
    return s3(line, "", headers).outcome();
  }

  /** Returns the text of each element of one name in the answer to a GET. */
  List<String> listed(String target, String element) {
    return texts(ok("GET " + target, ""), element);
  }

  void versioning(String status) {
    ok("PUT ?versioning", xml("VersioningConfiguration", xml("Status", status)));
  }

  String putVersion(String key, String body, String... headers) {
    return ok("PUT /" + key, body, headers).headers().get("x-amz-version-id");
  }

  String startUpload(String key, String... headers) {
    return texts(ok("POST /" + key + "?uploads", "", headers), "UploadId").get(0);
  }

  static List<String> texts(Answer answer, String element) {
    return Pattern.compile("<" + element + ">([^<]*)<")
        .matcher(answer.text())
        .results()
        .map(found -> found.group(1))
        .toList();
  }

  static String xml(String element, String... contents) {
    return "<" + element + ">" + String.join("", contents) + "</" + element + ">";
  }

  static String tag(String key, String value) {
    return xml("Tag", xml("Key", key), xml("Value", value));
  }
}
