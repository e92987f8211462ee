package dev.berth.gateway;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class UploadsTest extends BucketRequests {
  @Test
  void partsCanBeReadAndDescribedAfterCompletion() {
    String upload =
        "/k?uploadId="
            + startUpload("k", "x-amz-checksum-algorithm", "CRC32", "x-amz-tagging", "a=b");
    String first = part(3, ok("PUT " + upload + "&partNumber=3", "x".repeat(5 << 20)));
    Answer last = ok("PUT " + upload + "&partNumber=7", "tail");
    ok("POST " + upload, manifest(first, part(7, last)));
    Answer read = ok("GET /k?partNumber=2", "", "x-amz-checksum-mode", "ENABLED");
    assertThat(read.text()).isEqualTo("tail");
    assertThat(read.headers())
        .containsEntry("x-amz-mp-parts-count", "2")
        .containsEntry("x-amz-tagging-count", "1")
        .containsEntry("x-amz-checksum-crc32", last.headers().get("x-amz-checksum-crc32"));
    assertThat(outcome("GET /k?partNumber=3")).isEqualTo("400 InvalidPart");
    assertThat(texts(ok("GET /k?attributes", "", "x-amz-object-attributes", "ObjectParts"), "Size"))
        .containsExactly("5242880", "4");
  }

  @Test
  void aRefusedCompletionLeavesTheUploadAndARepeatMakesNoSecondVersion() {
    versioning("Enabled");
    ok("PUT /k", "old");
    String upload = "/k?uploadId=" + startUpload("k");
    String manifest = manifest(part(1, ok("PUT " + upload + "&partNumber=1", "new")));
    assertThat(s3("POST " + upload, manifest, "if-none-match", "*").status()).isEqualTo(412);
    ok("POST " + upload, manifest);
    ok("POST " + upload, manifest);
    assertThat(listed("?versions", "Key")).hasSize(2);
    assertThat(outcome("DELETE " + upload)).isEqualTo("404 NoSuchUpload");
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 1000})
  void uploadsListByKeyAndThenByAge(int size) {
    List<String> expected = new ArrayList<>();
    for (String key : List.of("a", "a", "a", "a", "a", "a", "a/b", "c", "c")) {
      expected.add(startUpload(key));
    }
    List<String> seen = new ArrayList<>();
    String markers = "";
    for (int page = 0; page * size < expected.size(); page++) {
      Answer answer = ok("GET ?uploads&max-uploads=" + size + markers, "");
      seen.addAll(texts(answer, "UploadId"));
      markers =
          "&key-marker="
              + String.join("", texts(answer, "NextKeyMarker"))
              + "&upload-id-marker="
              + String.join("", texts(answer, "NextUploadIdMarker"));
    }
    assertThat(seen).isEqualTo(expected);
    assertThat(listed("?uploads&delimiter=/&key-marker=a", "Prefix")).contains("a/");
    ok("DELETE ", "");
  }

  @Test
  void twoNodesThatCompleteAbortAndResendAgreeOnOneOutcome(@TempDir Path store) {
    ExecutorService threads = Executors.newFixedThreadPool(4);
    try (Served one = new Served(store);
        Served two = new Served(store)) {
      one.s3("PUT /race", "");
      one.s3("PUT /race?versioning", xml("VersioningConfiguration", xml("Status", "Enabled")));
      for (int round = 0; round < 12; round++) {
        String key = "/race/k" + round + "-";
        String upload =
            key + "?uploadId=" + texts(one.s3("POST " + key + "?uploads", ""), "UploadId").get(0);
        String manifest = manifest(part(1, two.s3("PUT " + upload + "&partNumber=1", "body")));
        String rival = round % 2 == 0 ? "DELETE " : "GET ";
        List<Integer> statuses =
            Stream.<Supplier<Answer>>of(
                    () -> one.s3("POST " + upload, manifest),
                    () -> two.s3("POST " + upload, manifest),
                    () -> two.s3(rival + upload, ""),
                    () -> one.s3("PUT " + upload + "&partNumber=1", "body"))
                .map(request -> CompletableFuture.supplyAsync(request, threads))
                .toList()
                .stream()
                .map(reply -> reply.join().status())
                .toList();
        boolean aborted = statuses.get(2) == 204;
        assertThat(statuses.subList(0, 2)).containsOnly(aborted ? 404 : 200);
        assertThat(statuses).isSubsetOf(200, 204, 404);
        assertThat(two.s3("GET " + key, "").text()).contains(aborted ? "NoSuchKey" : "body");
        assertThat(texts(one.s3("GET /race?versions&prefix=k" + round + "-", ""), "Key"))
            .hasSize(aborted ? 0 : 1);
        assertThat(texts(two.s3("GET /race?uploads", ""), "Key")).isEmpty();
      }
    } finally {
      threads.shutdown();
    }
  }

  private static String part(int number, Answer uploaded) {
    return xml(
        "Part",
        xml("PartNumber", Integer.toString(number)),
        xml("ETag", uploaded.headers().get("etag")));
  }

  private static String manifest(String... parts) {
    return xml("CompleteMultipartUpload", parts);
  }
}
