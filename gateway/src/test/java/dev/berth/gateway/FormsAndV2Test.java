package dev.berth.gateway;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.berth.Bytes;
import dev.berth.gateway.http.Percent;
import java.nio.file.Path;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Browser forms, and Signature Version 2, which the AWS SDK for Java cannot make. */
class FormsAndV2Test {
  private static final String CONDITIONS =
      "{'bucket':'forms'},['starts-with','$key','up/'],['content-length-range',1,100000]";

  private static Served served;

  @BeforeAll
  static void start(@TempDir Path store) {
    served = new Served(store);
    served.s3("PUT /forms", "");
  }

  @AfterAll
  static void stop() {
    served.close();
  }

  @Test
  void aFileMayHoldAlmostTheBoundary() throws Exception {
    String file = "\r\n--edg\r\r\n-".repeat(5000);
    assertThat(post(form(CONDITIONS, file, "key", "up/${filename}")).outcome()).isEqualTo("204");
    assertThat(served.s3("GET /forms/up/a.txt", "").text()).isEqualTo(file);
  }

  @Test
  void aFormThatBreaksItsPolicyStoresNothing() throws Exception {
    String good = form(CONDITIONS, "data".repeat(100), "key", "up/no");
    Map<String, String> outcomes =
        Map.of(
            form(CONDITIONS, "x", "key", "elsewhere"), "403 AccessDenied",
            form(CONDITIONS, "x", "key", "up/no", "acl", "public-read"), "403 AccessDenied",
            form(CONDITIONS, "", "key", "up/no"), "400 EntityTooSmall",
            form(CONDITIONS, "x".repeat(100_001), "key", "up/no"), "400 EntityTooLarge",
            form(CONDITIONS + ",['like','$key','']", "x", "key", "up/no"),
                "400 InvalidPolicyDocument",
            form(CONDITIONS, "x", "key", "k".repeat(70_000)),
                "400 MaxPostPreDataLengthExceededError",
            good.replace("signature\"\r\n\r\n", "signature\"\r\n\r\nA"),
                "403 SignatureDoesNotMatch",
            good.substring(0, good.lastIndexOf("\r\n--edge")), "400 IncompleteBody");
    outcomes.forEach((form, outcome) -> assertThat(post(form).outcome()).isEqualTo(outcome));
    assertThat(served.s3("HEAD /forms/up/no", "").status()).isEqualTo(404);
  }

  @Test
  void aFormCanRedirect() throws Exception {
    String field = "success_action_redirect";
    String page = "https://example.org/done?a=b";
    String conditions = CONDITIONS + ",{'" + field + "':'" + page + "'}";
    Answer answer = post(form(conditions, "x", "key", "up/r", field, page));
    assertThat(answer.status()).isEqualTo(303);
    assertThat(answer.headers().get("location"))
        .startsWith(page + "&bucket=forms&key=up%2Fr&etag=");
    assertThat(served.s3("GET /forms/up/r?bucket=forms&key=k&etag=e", "").text()).isEqualTo("x");
  }

  @Test
  void aFormMayBeSignedWithVersion4() throws Exception {
    String scope = "20250301/here/s3/aws4_request";
    List<String> fields =
        new ArrayList<>(
            List.of(
                "x-amz-algorithm",
                "AWS4-HMAC-SHA256",
                "x-amz-credential",
                "tester/" + scope,
                "x-amz-date",
                "20250301T120000Z"));
    StringBuilder conditions = new StringBuilder(CONDITIONS);
    for (int i = 0; i < fields.size(); i += 2) {
      conditions.append(",{'%s':'%s'}".formatted(fields.get(i), fields.get(i + 1)));
    }
    String policy = policy(conditions.toString());
    byte[] key = ("AWS4" + Signing.KEY.secret()).getBytes(UTF_8);
    for (String step : scope.split("/", -1)) {
      key = hmac("HmacSHA256", key, step);
    }
    String signature = HexFormat.of().formatHex(hmac("HmacSHA256", key, policy));
    fields.addAll(List.of("key", "up/v4", "policy", policy, "X-Amz-Signature", signature));
    String form = multipart(fields, "four");
    assertThat(post(form.replace(policy, policy(CONDITIONS))).outcome())
        .isEqualTo("403 SignatureDoesNotMatch");
    assertThat(post(form).outcome()).isEqualTo("204");
    assertThat(served.s3("GET /forms/up/v4", "").text()).isEqualTo("four");
  }

  @Test
  void aVersion2UrlCannotBeWidened() throws Exception {
    String url = presigned(Instant.now().getEpochSecond() + 600);
    assertThat(served.anonymous(url, "x").outcome()).isEqualTo("200");
    for (String more : List.of("&acl", "&legal-hold", "&x-amz-copy-source=forms/other")) {
      assertThat(served.anonymous(url + more, "").outcome()).isEqualTo("403 SignatureDoesNotMatch");
    }
    assertThat(served.anonymous(presigned(1), "x").outcome()).isEqualTo("403 AccessDenied");
  }

  @Test
  void aVersion2HeaderIsGoodForFifteenMinutes() throws Exception {
    assertThat(listSignedAt(Instant.now())).isEqualTo("200");
    assertThat(listSignedAt(Instant.now().minusSeconds(1000)))
        .isEqualTo("403 RequestTimeTooSkewed");
  }

  private static String listSignedAt(Instant time) throws Exception {
    String date = DateTimeFormatter.RFC_1123_DATE_TIME.format(time.atOffset(ZoneOffset.UTC));
    String header = "AWS tester:" + sign("GET\n\n\n" + date + "\n/forms/");
    return served
        .anonymous("GET /forms/?prefix=a", "", "date", date, "authorization", header)
        .outcome();
  }

  private static String presigned(long expires) throws Exception {
    String signature = Percent.encode(Bytes.utf8(sign("PUT\n\n\n" + expires + "\n/forms/v2")));
    return "PUT /forms/v2?AWSAccessKeyId=tester&Expires=" + expires + "&Signature=" + signature;
  }

  private static Answer post(String form) {
    return served.anonymous(
        "POST /forms", form, "content-type", "multipart/form-data; boundary=edge");
  }

  private static String policy(String conditions) {
    String json = "{'expiration':'2999-01-01T00:00:00Z','conditions':[" + conditions + "]}";
    return Base64.getEncoder().encodeToString(json.replace('\'', '"').getBytes(UTF_8));
  }

  private static String form(String conditions, String file, String... more) throws Exception {
    String policy = policy(conditions);
    List<String> fields = new ArrayList<>(List.of(more));
    fields.addAll(List.of("AWSAccessKeyId", "tester", "policy", policy, "signature", sign(policy)));
    return multipart(fields, file);
  }

  private static String multipart(List<String> fields, String file) {
    String part = "--edge\r\nContent-Disposition: form-data; name=\"%s\"%s\r\n\r\n%s\r\n";
    StringBuilder form = new StringBuilder();
    for (int i = 0; i < fields.size(); i += 2) {
      form.append(part.formatted(fields.get(i), "", fields.get(i + 1)));
    }
    return form + part.formatted("file", "; filename=\"C:\\a.txt\"", file) + "--edge--\r\n";
  }

  private static String sign(String text) throws Exception {
    byte[] key = Signing.KEY.secret().getBytes(UTF_8);
    return Base64.getEncoder().encodeToString(hmac("HmacSHA1", key, text));
  }

  private static byte[] hmac(String algorithm, byte[] key, String text) throws Exception {
    Mac mac = Mac.getInstance(algorithm);
    mac.init(new SecretKeySpec(key, algorithm));
    return mac.doFinal(text.getBytes(UTF_8));
  }
}
