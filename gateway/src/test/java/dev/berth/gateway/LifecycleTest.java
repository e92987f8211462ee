package dev.berth.gateway;

import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.gateway.lifecycle.Days;
import dev.berth.gateway.lifecycle.LifecycleRunner;
import java.time.Clock;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class LifecycleTest extends BucketRequests {
  private static final String ALL = xml("Filter");
  private static final String IN_TWO_DAYS = xml("Expiration", xml("Days", "2"));

  @Test
  void onlyWhatMeetsTheWholeFilterExpiresAndNotEarly() {
    ok(
        "PUT ?lifecycle",
        rule(
            xml(
                "Filter",
                xml("And", xml("Prefix", "t/"), tag("a", "1"), xml("ObjectSizeGreaterThan", "1"))),
            IN_TWO_DAYS));
    assertThat(listed("?lifecycle", "ObjectSizeGreaterThan")).containsExactly("1");
    assertThat(ok("PUT /t/due", "xx", "x-amz-tagging", "a=1&b=2").headers().get("x-amz-expiration"))
        .endsWith("00:00:00 GMT\", rule-id=\"r\"");
    ok("PUT /t/small", "x", "x-amz-tagging", "a=1");
    ok("PUT /t/untagged", "xx");
    ok("PUT /u", "xx", "x-amz-tagging", "a=1");
    runAfter(1);
    assertThat(listed("", "Key")).hasSize(4);
    runAfter(4);
    assertThat(listed("", "Key")).containsExactly("t/small", "t/untagged", "u");
    long written = server.volume.traffic().bytesWritten();
    runAfter(4);
    assertThat(server.volume.traffic().bytesWritten()).isEqualTo(written);
  }

  @Test
  void olderVersionsGoAndThenTheMarkerThatHidThem() {
    versioning("Enabled");
    ok("PUT /k", "1");
    String second = putVersion("k", "2");
    String third = putVersion("k", "3");
    String days = xml("NoncurrentDays", "1");
    ok(
        "PUT ?lifecycle",
        rule(ALL, xml("NoncurrentVersionExpiration", days, xml("NewerNoncurrentVersions", "1"))));
    runAfter(4);
    assertThat(listed("?versions", "VersionId")).containsExactly(third, second);
    ok("PUT ?lifecycle", rule(ALL, IN_TWO_DAYS));
    runAfter(4);
    runAfter(4);
    assertThat(listed("", "Key")).isEmpty();
    assertThat(listed("?versions", "VersionId")).hasSize(3);
    ok("PUT ?lifecycle", rule(ALL, IN_TWO_DAYS + xml("NoncurrentVersionExpiration", days)));
    runAfter(4);
    assertThat(listed("?versions", "VersionId")).isEmpty();
  }

  @Test
  void aNullVersionStaysWhileAPutCouldTakeItsId() {
    ok("PUT /k", "null");
    versioning("Enabled");
    String current = putVersion("k", "new");
    versioning("Suspended");
    ok("PUT ?lifecycle", rule(ALL, xml("NoncurrentVersionExpiration", xml("NoncurrentDays", "1"))));
    runAfter(3);
    assertThat(listed("?versions", "VersionId")).containsExactly(current, "null");
    versioning("Enabled");
    runAfter(3);
    assertThat(listed("?versions", "VersionId")).containsExactly(current);
  }

  @Test
  void staleUploadsAreAborted() {
    startUpload("a/1");
    startUpload("b/1");
    ok(
        "PUT ?lifecycle",
        rule(
            xml("Prefix", "a/"),
            xml("AbortIncompleteMultipartUpload", xml("DaysAfterInitiation", "1"))));
    runAfter(0);
    assertThat(listed("?uploads", "Key")).hasSize(2);
    runAfter(3);
    assertThat(listed("?uploads", "Key")).containsExactly("b/1");
  }

  @ParameterizedTest
  @CsvSource({
    "<Filter/>,<Transition><Days>1</Days></Transition>,501 NotImplemented",
    "<Filter><Suffix>a</Suffix></Filter>,<Expiration><Days>1</Days></Expiration>,501 NotImplemented",
    "<Filter>logs/</Filter>,<Expiration><Days>1</Days></Expiration>,400 MalformedXML",
    "'',<Expiration><Days>1</Days></Expiration>,400 MalformedXML",
    "<Filter/>,<Expiration><Days>0</Days></Expiration>,400 InvalidArgument",
    "<Filter/>,<Expiration><Date>2030-01-01T01:00:00Z</Date></Expiration>,400 InvalidArgument",
    "<Filter/>,'',400 InvalidRequest"
  })
  void aRuleThatCannotBeKeptIsRefused(String filter, String actions, String outcome) {
    assertThat(s3("PUT ?lifecycle", rule(filter, actions)).outcome()).isEqualTo(outcome);
    assertThat(outcome("GET ?lifecycle")).isEqualTo("404 NoSuchLifecycleConfiguration");
  }

  private static String rule(String filter, String actions) {
    return xml(
        "LifecycleConfiguration",
        xml("Rule", xml("ID", "r"), xml("Status", "Enabled"), filter, actions));
  }

  private static void runAfter(int days) {
    new LifecycleRunner(
            server.volume, Clock.offset(Clock.systemUTC(), Duration.ofDays(days)), Days.REAL)
        .runOnce();
  }
}
