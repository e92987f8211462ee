package dev.berth.prt.store;

import static com.github.tomakehurst.wiremock.client.WireMock.notFound;
import static com.github.tomakehurst.wiremock.client.WireMock.ok;
import static dev.berth.prt.store.MockS3.error;
import static dev.berth.prt.store.StoreTesting.assertFails;
import static dev.berth.prt.store.StoreTesting.await;
import static dev.berth.prt.store.StoreTesting.bytes;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Errno;
import dev.berth.prt.format.VolumeCreation;
import dev.berth.prt.format.VolumeHeader;
import dev.berth.prt.runtime.SystemScheduler;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.URI;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Faults that need a person: one attempt, and one sentence that says what to do. */
class S3StoreErrorsTest {
  @AutoClose private static final MockS3 S3 = new MockS3();
  private static final Duration LONG = Duration.ofMinutes(5);

  private final ObjectStore store = S3.store();

  @ParameterizedTest
  @CsvSource({
    "403, InvalidAccessKeyId, EACCES, check AWS_ACCESS_KEY_ID",
    "403, SignatureDoesNotMatch, EACCES, check AWS_SECRET_ACCESS_KEY",
    "403, AccessDenied, EACCES, let these keys",
    "400, ExpiredToken, EACCES, renew the credentials",
    "403, RequestTimeTooSkewed, EACCES, set this machine's clock",
    "403, InvalidObjectState, EIO, holds an object offline",
    "404, NoSuchBucket, EIO, create bucket or fix the name",
    "301, PermanentRedirect, EIO, set AWS_REGION to eu-west-3",
    "400, AuthorizationHeaderMalformed, EIO, set AWS_REGION to eu-west-3",
    "403, QuotaExceeded, ENOSPC, raise its quota",
    "507, InsufficientCapacity, ENOSPC, free some space",
    "501, NotImplemented, ENOTSUP, does not implement"
  })
  void everyRequestGivesTheNextStep(int status, String code, Errno errno, String advice) {
    S3.replies(error(status, code).withHeader("x-amz-bucket-region", "eu-west-3"));

    for (var request :
        List.of(
            store.get("k"),
            store.get("k", 1, 1),
            store.put("k", List.of(bytes("v"))),
            store.putIfAbsent("k", bytes("v")),
            store.list("", "", 1),
            store.delete(List.of("k")))) {
      assertFails(request, errno).contains("s3://bucket/v", advice);
    }
    assertThat(S3.requests()).hasSize(6);
  }

  @Test
  void onlyNoSuchKeyMeansThatAnObjectIsMissing() {
    S3.replies(error(404, "NoSuchKey"), notFound().withBody("<html>No such page"));

    assertThat(await(store.get("k"))).isEmpty();
    assertFails(store.get("k"), Errno.EIO).contains("HTTP 404", "check the endpoint");
  }

  @Test
  void aStoreThatIgnoresIfNoneMatchGetsNoVolume() {
    S3.replies(
        ok("<ListBucketResult><IsTruncated>false</IsTruncated></ListBucketResult>"),
        ok(),
        ok(),
        ok("<DeleteResult/>"));
    VolumeHeader header =
        VolumeHeader.fresh(new SystemScheduler(), VolumeHeader.BUCKET_LEASES, false);

    assertFails(VolumeCreation.prepare(store, header), Errno.ENOTSUP)
        .contains("ignores If-None-Match");
    assertThat(S3.requests()).noneMatch(request -> request.getUrl().endsWith("/volume"));
  }

  @Test
  void aStoreThatIgnoresRangeIsRefused() {
    S3.replies(ok("0123456789"));
    assertFails(store.get("k", 2, 3), Errno.ENOTSUP).contains("ignores the Range header");
    assertFails(store.get("k", 0, 3), Errno.ENOTSUP);
    assertThat(await(store.get("k", 0, 10))).contains(bytes("0123456789"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"bytes 0-2/10", "bytes 2-3/10", "bytes 2-9/10", "lines"})
  void anotherRangeIsRefused(String range) {
    S3.replies(ok("012").withStatus(206).withHeader("Content-Range", range));

    assertFails(store.get("k", 2, 3), Errno.ENOTSUP).contains("another range");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "<html><p>Welcome</p></html>",
        "<ListBucketResult><IsTruncated>maybe</IsTruncated></ListBucketResult>",
        "<ListBucketResult><IsTruncated/></ListBucketResult>",
        "<ListBucketResult><IsTruncated>true</IsTruncated></ListBucketResult>",
        "<ListBucketResult><IsTruncated>false</IsTruncated>"
            + "<Contents><Key>v/b</Key><Size>1</Size></Contents>"
            + "<Contents><Key>v/a</Key><Size>1</Size></Contents></ListBucketResult>"
      })
  void aListingThatCannotBeTrustedIsRefused(String body) {
    S3.replies(ok(body));

    assertFails(store.list("", "", 10), Errno.ENOTSUP);
  }

  @Test
  void aStatusIsNotBelievedWhereItMakesNoSense() {
    S3.replies(error(416, "InvalidRange"), error(200, "AccessDenied"));

    assertFails(store.get("k"), Errno.EIO).contains("HTTP 416");
    assertFails(store.put("k", List.of(bytes("v"))), Errno.EACCES);
  }

  @Test
  void aDeniedKeyFailsTheDelete() {
    S3.replies(ok("<DeleteResult><Error><Code>AccessDenied</Code></Error></DeleteResult>"));

    assertFails(store.delete(List.of("d/1")), Errno.EACCES).contains("denies DELETE d/1");
  }

  @Test
  void aPortThatNobodyListensOnIsNotWaitedFor() throws IOException {
    try (Socket reserved = new Socket()) {
      reserved.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
      URI endpoint = URI.create("http://127.0.0.1:" + reserved.getLocalPort());

      assertFails(S3.store(endpoint, LONG, LONG).get("k"), Errno.EIO).contains("cannot be reached");
    }
  }

  @Test
  void httpsToAPlainPortIsNotWaitedFor() {
    URI endpoint = URI.create("https://127.0.0.1:" + S3.server().port());

    assertFails(S3.store(endpoint, LONG, LONG).get("k"), Errno.EIO).contains("check the endpoint");
  }

  @Test
  void anUnknownHostIsWaitedForOnlyIfItHasAnswered() {
    S3Address address = new S3Address("bucket", "", S3.endpoint());
    Exception failure = new UnknownHostException("typo");

    assertThat(new S3Errors(address, () -> false).of(new Request.Get("k"), failure))
        .isNotInstanceOf(TransientStoreException.class)
        .hasMessageContaining("cannot be reached (typo)");
    assertThat(new S3Errors(address, () -> true).of(new Request.Get("k"), failure))
        .isInstanceOf(TransientStoreException.class);
  }
}
