package dev.berth.blackbox.archive;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.berth.blackbox.CephBucket;
import dev.berth.blackbox.S3Tap;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** A tree through a real object store, with its requests counted on the wire. */
@Tag("external")
class CephTest extends Workplace {
  @Test
  void twoThousandFilesTakeAFewDozenRequestsEachWay() throws IOException {
    generate(2000, 20_000, 1);
    try (CephBucket bucket = new CephBucket();
        S3Tap tap = new S3Tap(bucket)) {
      berth = berth.withVariables(tap.variables()).withJavaOptions("-Xmx256m");
      berth.ok("init");
      tap.reset();
      JsonNode archived = berth.ok("archive", "source", "/data/run", "--json").json();
      assertThat(tap.reset().get("total").asLong())
          .isEqualTo(archived.get("requests").asLong())
          .isLessThanOrEqualTo(60);

      berth.ok("restore", "/data/run", "restored");
      JsonNode out = tap.reset();
      assertThat(out.get("total").asLong()).isLessThanOrEqualTo(60);
      assertThat(out.get("bytesDown").asLong())
          .isLessThan(archived.get("storedBytes").asLong() * 3 / 2);
      assertThat(describe("restored")).isEqualTo(describe("source"));

      berth.ok("archive", "source", "/data/run");
      assertThat(tap.reset().get("bytesUp").asLong()).isLessThan(2000);
    }
  }

  @Test
  void lostRepliesLoseNothing() throws IOException {
    generate(300, 20_000, 2);
    Map<Path, String> before = describe("source");
    try (CephBucket bucket = new CephBucket();
        S3Tap tap = new S3Tap(bucket, "--lose-reply-every", "3")) {
      berth = berth.withVariables(tap.variables());
      assertThat(
              berth
                  .ok("archive", "source", "/x", "--remove-source", "--json")
                  .json()
                  .get("removed")
                  .asInt())
          .isEqualTo(300);
      assertThat(tap.counts().get("repliesLost").asInt()).isPositive();
      berth.ok("restore", "/x", "restored");
      assertThat(describe("restored")).isEqualTo(before);
    }
  }
}
