package dev.berth.prt.store;

import static com.github.tomakehurst.wiremock.client.WireMock.aResponse;
import static com.github.tomakehurst.wiremock.client.WireMock.ok;
import static dev.berth.prt.store.MockS3.error;
import static dev.berth.prt.store.StoreTesting.assertFails;
import static dev.berth.prt.store.StoreTesting.await;
import static dev.berth.prt.store.StoreTesting.bytes;
import static dev.berth.prt.store.StoreTesting.keys;
import static org.assertj.core.api.Assertions.assertThat;

import com.github.tomakehurst.wiremock.client.ResponseDefinitionBuilder;
import com.github.tomakehurst.wiremock.http.Fault;
import dev.berth.Errno;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** Faults that pass: the S3 store under retries must end with the right answer. */
class S3StoreFaultsTest {
  @AutoClose private static final MockS3 S3 = new MockS3();
  private static final Duration SECOND = Duration.ofSeconds(1);
  private static final Duration LONG = Duration.ofSeconds(30);

  private final ObjectStore store = S3.store();

  @ParameterizedTest
  @CsvSource({
    "503, SlowDown",
    "500, InternalError",
    "502, ''",
    "409, ConditionalRequestConflict",
    "429, TooManyRequests",
    "400, RequestTimeout",
    "400, XAmzContentSHA256Mismatch"
  })
  void aRefusedPutIsSentAgainWhole(int status, String code) {
    S3.replies(error(status, code), error(status, code), ok());

    assertThat(await(store.putIfAbsent("j/1", bytes("segment")))).isTrue();
    assertThat(S3.requests())
        .hasSize(3)
        .allSatisfy(
            put -> {
              assertThat(put.getUrl()).isEqualTo("/bucket/v/j/1");
              assertThat(put.getHeader("If-None-Match")).isEqualTo("*");
              assertThat(put.getBodyAsString()).isEqualTo("segment");
            });
  }

  @Test
  void aReplyLostAfterThePutShowsAsAnObjectToReadBack() {
    S3.replies(
        aResponse().withFault(Fault.CONNECTION_RESET_BY_PEER),
        error(412, "PreconditionFailed"),
        ok("segment"));

    assertThat(await(store.putIfAbsent("j/1", bytes("segment")))).isFalse();
    assertThat(await(store.get("j/1"))).contains(bytes("segment"));
  }

  @ParameterizedTest
  @EnumSource
  void aBrokenConnectionIsNotAnAnswer(Fault fault) {
    S3.replies(aResponse().withFault(fault), ok("whole"));

    assertThat(await(store.get("d/1"))).contains(bytes("whole"));
  }

  @Test
  void aTruncatedBodyIsReadAgain() {
    S3.replies(ok("who").withHeader("Content-Length", "5"), ok("whole"));
    assertThat(await(store.get("d/1"))).contains(bytes("whole"));

    S3.replies(range("ho"), range("hol"));
    assertThat(await(store.get("d/1", 1, 3))).contains(bytes("hol"));
  }

  private static ResponseDefinitionBuilder range(String body) {
    return ok(body).withStatus(206).withHeader("Content-Range", "bytes 1-3/5");
  }

  @Test
  void aStalledReplyIsAskedForAgain() {
    ObjectStore impatient = S3.store(S3.endpoint(), SECOND, LONG);
    S3.replies(ok("late").withFixedDelay(4000), ok("prompt"));

    assertThat(await(impatient.get("d/1"))).contains(bytes("prompt"));
  }

  @Test
  void aStalledUploadIsSentAgain() throws Exception {
    S3.replies(ok());
    FaultyLink.Fault deafAtFirst =
        (connection, offset, piece, length) -> Thread.sleep(connection == 0 ? 600_000 : 0);
    try (FaultyLink link = new FaultyLink(S3.server().port(), deafAtFirst)) {
      await(S3.store(link.endpoint(), SECOND, LONG).put("d/1", pack()));
    }

    assertThat(S3.requests()).last().matches(put -> put.getBody().length == 8 << 20);
  }

  /** More than the sockets' buffers hold. */
  private static List<byte[]> pack() {
    return Collections.nCopies(8, new byte[1 << 20]);
  }

  @Test
  void aListingGoesOnAfterAShortOrTruncatedPage() {
    String last =
        page("<IsTruncated>false</IsTruncated><Contents><Key>v/j/1</Key><Size>3</Size></Contents>");
    String empty =
        page("<IsTruncated>true</IsTruncated><NextContinuationToken>t</NextContinuationToken>");
    S3.replies(ok(last.substring(0, 50)), ok(empty), ok(last));

    assertThat(keys(store, "j/", "", 1)).containsExactly("j/1");
    assertThat(S3.requests().get(2).getUrl()).contains("continuation-token=t");
  }

  private static String page(String content) {
    return "<ListBucketResult>" + content + "</ListBucketResult>";
  }

  @Test
  void aDeleteThatFailsForOneKeyIsRepeated() {
    S3.replies(
        ok(
            "<DeleteResult><Error><Key>v/d/1</Key><Code>InternalError</Code></Error></DeleteResult>"),
        ok("<DeleteResult/>"));

    await(store.delete(List.of("d/1", "d/2")));
    assertThat(S3.requests()).hasSize(2).allMatch(post -> post.containsHeader("Content-MD5"));
  }

  @Test
  void aFaultThatLastsEndsInOneSentence() {
    S3.replies(error(503, "SlowDown"));

    assertFails(S3.store(S3.endpoint(), LONG, SECOND).put("d/1", List.of()), Errno.EIO)
        .contains("s3://bucket/v at " + S3.endpoint(), "PUT d/1", "HTTP 503 SlowDown");
  }

  @Test
  void aStoreThatHasAnsweredIsWaitedForWhenItGoesAway() throws Exception {
    S3.replies(ok("up"));
    ObjectStore cutOff;
    try (FaultyLink link = new FaultyLink(S3.server().port(), (number, at, piece, length) -> {})) {
      cutOff = S3.store(link.endpoint(), LONG, SECOND);
      await(cutOff.get("k"));
    }

    assertFails(cutOff.get("k"), Errno.EIO).contains("attempts", "refused");
  }
}
