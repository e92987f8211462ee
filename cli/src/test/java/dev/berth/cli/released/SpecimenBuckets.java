package dev.berth.cli.released;

import static dev.berth.cli.released.SignedClient.ANN;
import static dev.berth.cli.released.SignedClient.ROOT;

import dev.berth.client.serving.ServedVolume;
import dev.berth.gateway.auth.KeyRing;
import dev.berth.gateway.auth.User;
import java.io.IOException;
import java.net.http.HttpResponse;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** What a specimen holds that only S3 can make or see. */
final class SpecimenBuckets {
  /** What is read back. A released inventory has the replies, so lines may only be added. */
  private static final List<String> READS =
      List.of(
          "/",
          "/odd?list-type=2",
          "/odd?uploads",
          "/odd?tagging",
          "/odd?lifecycle",
          "/odd?cors",
          "/odd?policy",
          "/odd?acl",
          "/odd/a",
          "/odd/a?tagging",
          "/odd/a?acl",
          "/odd/a//b",
          "/odd/whole",
          "/odd/whole?partNumber=1",
          "/kept?versions",
          "/kept?versioning",
          "/kept/key?versionId=null",
          "/locked?object-lock",
          "/locked/deed?retention",
          "/locked/deed?legal-hold");

  private static final String TAGS =
      "<Tagging><TagSet><Tag><Key>site</Key><Value>north</Value></Tag></TagSet></Tagging>";
  private static final String LIFECYCLE =
      """
      <LifecycleConfiguration><Rule><ID>scratch</ID><Filter><Prefix>tmp/</Prefix></Filter>
      <Status>Enabled</Status><Expiration><Days>7</Days></Expiration></Rule></LifecycleConfiguration>
      """;
  private static final String CORS =
      """
      <CORSConfiguration><CORSRule><AllowedOrigin>https://example.org</AllowedOrigin>
      <AllowedMethod>GET</AllowedMethod></CORSRule></CORSConfiguration>
      """;
  private static final String POLICY =
      """
      {"Version": "2012-10-17", "Statement": [{"Effect": "Allow", "Principal": "*",
      "Action": "s3:GetObject", "Resource": "arn:aws:s3:::odd/a"}]}
      """;

  private SpecimenBuckets() {}

  static void fill(ServedVolume volume) throws IOException, InterruptedException {
    new KeyRing(volume)
        .add(ANN, new User("ann", Optional.of("ann@example.org"), Optional.empty(), true));
    try (SignedClient s3 = new SignedClient(volume)) {
      settingsAndOddKeys(s3);
      String upload = uploadOnePart(s3, "/odd/whole");
      s3.send(ANN, "POST /odd/whole?uploadId=" + upload, completion(s3, upload));
      uploadOnePart(s3, "/odd/unfinished");
      versionsAndLocks(s3);
    }
  }

  /** Returns a line for each lasting header and each element of every reply. */
  static List<String> read(ServedVolume volume) throws IOException, InterruptedException {
    List<String> lines = new ArrayList<>();
    try (SignedClient s3 = new SignedClient(volume)) {
      String upload = element("UploadId", s3.send(ANN, "GET /odd?uploads", ""));
      List<String> reads = new ArrayList<>(List.of("/odd/unfinished?uploadId=" + upload));
      reads.addAll(READS);
      for (String read : reads) {
        HttpResponse<String> reply = s3.send(ROOT, "GET " + read, "");
        lines.add("GET " + read);
        reply
            .headers()
            .map()
            .forEach(
                (name, values) -> {
                  if (name.matches(
                      "etag|last-modified|content-type|x-amz-(meta-.*|version-id|mp-.*)")) {
                    lines.add("  " + name + ": " + values);
                  }
                });
        reply.body().replaceAll("(</\\w+>)<", "$1\n<").lines().forEach(it -> lines.add("  " + it));
      }
    }
    return lines;
  }

  private static void settingsAndOddKeys(SignedClient s3) throws IOException, InterruptedException {
    s3.send(ANN, "PUT /odd", "", "x-amz-object-ownership", "ObjectWriter");
    s3.send(ANN, "PUT /odd?tagging", TAGS);
    s3.send(ANN, "PUT /odd?lifecycle", LIFECYCLE);
    s3.send(ANN, "PUT /odd?cors", CORS);
    s3.send(ANN, "PUT /odd?policy", POLICY);
    s3.send(ANN, "PUT /odd/a", "one", "x-amz-meta-run", "7", "x-amz-acl", "public-read");
    s3.send(ANN, "PUT /odd/a?tagging", TAGS);
    for (String key : List.of("a/b", "a//b", "body/", "implied/key", "n".repeat(300))) {
      s3.send(ANN, "PUT /odd/" + key, "two", "content-type", "text/plain");
    }
  }

  private static String uploadOnePart(SignedClient s3, String key)
      throws IOException, InterruptedException {
    String upload = element("UploadId", s3.send(ANN, "POST " + key + "?uploads", ""));
    s3.send(ANN, "PUT " + key + "?partNumber=1&uploadId=" + upload, "a part");
    return upload;
  }

  private static String completion(SignedClient s3, String upload)
      throws IOException, InterruptedException {
    return "<CompleteMultipartUpload><Part><PartNumber>1</PartNumber><ETag>"
        + element("ETag", s3.send(ANN, "GET /odd/whole?uploadId=" + upload, ""))
        + "</ETag></Part></CompleteMultipartUpload>";
  }

  private static void versionsAndLocks(SignedClient s3) throws IOException, InterruptedException {
    s3.send(ROOT, "PUT /kept", "");
    s3.send(ROOT, "PUT /kept/key", "the null version");
    s3.send(
        ROOT,
        "PUT /kept?versioning",
        "<VersioningConfiguration><Status>Enabled</Status></VersioningConfiguration>");
    s3.send(ROOT, "PUT /kept/key", "a later version");
    s3.send(ROOT, "DELETE /kept/key", "");
    s3.send(ROOT, "PUT /locked", "", "x-amz-bucket-object-lock-enabled", "true");
    s3.send(ROOT, "PUT /locked/deed", "signed");
    s3.send(ROOT, "PUT /locked/deed?legal-hold", "<LegalHold><Status>ON</Status></LegalHold>");
    s3.send(
        ROOT,
        "PUT /locked/deed?retention",
        "<Retention><Mode>COMPLIANCE</Mode><RetainUntilDate>2099-01-01T00:00:00Z</RetainUntilDate></Retention>");
  }

  private static String element(String name, HttpResponse<String> reply) {
    return reply.body().split("</?" + name + ">", 3)[1];
  }
}
