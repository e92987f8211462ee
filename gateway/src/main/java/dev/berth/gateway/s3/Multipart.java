package dev.berth.gateway.s3;

import dev.berth.gateway.api.ChecksumHeaders;
import dev.berth.gateway.api.Payload;
import dev.berth.gateway.checksum.Algorithm;
import dev.berth.gateway.checksum.Checksum;
import dev.berth.gateway.checksum.ChecksumType;
import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Reply;
import dev.berth.gateway.http.Request;
import dev.berth.gateway.keys.Bucket;
import dev.berth.gateway.keys.Metadata;
import dev.berth.gateway.keys.StoredObject;
import dev.berth.gateway.uploads.Manifest;
import dev.berth.gateway.uploads.Part;
import dev.berth.gateway.uploads.Plan;
import dev.berth.gateway.uploads.Upload;
import dev.berth.gateway.uploads.Uploads;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Starting, filling and ending a multipart upload. */
final class Multipart {
  private static final Set<String> PART_ELEMENTS =
      Stream.concat(
              Stream.of("PartNumber", "ETag"),
              Stream.of(Algorithm.values()).map(Algorithm::xmlElement))
          .collect(Collectors.toUnmodifiableSet());

  private Multipart() {}

  static Reply create(S3Call call) {
    Plan plan = plan(call);
    Upload upload = call.uploads(call.bucket()).start(plan);
    Reply reply =
        Xml.document("InitiateMultipartUploadResult")
            .add("Bucket", call.address().bucket())
            .add("Key", call.key())
            .add("UploadId", upload.id())
            .reply();
    plan.algorithm()
        .ifPresent(
            algorithm ->
                reply
                    .header("x-amz-checksum-algorithm", algorithm.name())
                    .header("x-amz-checksum-type", plan.type().name()));
    return reply;
  }

  static Reply putPart(S3Call call) {
    int number = partNumber(call);
    Upload upload = upload(call);
    Payload payload = call.call().payload();
    // The part's own checksum is verified in any case; the one that the object needs is kept.
    Payload.Received body =
        payload.store(call.call().newContent(), upload.plan().algorithm().or(payload::algorithm));
    upload.putPart(
        number, body.content(), new Metadata(Optional.of(body.md5()), body.checksum(), Map.of()));
    Reply reply = Reply.ok().etag(body.md5());
    body.checksum()
        .ifPresent(checksum -> reply.header(checksum.algorithm().header(), checksum.text()));
    return reply;
  }

  static Reply complete(S3Call call) {
    Bucket bucket = call.bucket();
    Uploads uploads = call.uploads(bucket);
    StoredObject object =
        uploads.complete(call.key(), uploadId(call), manifest(call), call.condition());
    Optional<Checksum> checksum = object.metadata().checksum();

    return Xml.document("CompleteMultipartUploadResult")
        .add("Location", call.request().origin() + call.request().rawPath())
        .add("Bucket", call.address().bucket())
        .add("Key", call.key())
        .etag(object.etag())
        .checksum(checksum)
        .checksumType(checksum)
        .reply()
        .headers(NewObjects.headers(bucket, object));
  }

  static Reply abort(S3Call call) {
    call.uploads(call.bucket()).abort(call.key(), uploadId(call));
    return Reply.noContent();
  }

  static Upload upload(S3Call call) {
    return call.uploads(call.bucket()).open(call.key(), uploadId(call));
  }

  static int partNumber(S3Call call) {
    return call.query()
        .number("partNumber", 1, Part.MAX_NUMBER)
        .orElseThrow(() -> ErrorCode.INVALID_ARGUMENT.because("partNumber is missing."));
  }

  private static String uploadId(S3Call call) {
    return call.query().text("uploadId").orElseThrow();
  }

  private static Plan plan(S3Call call) {
    Optional<Algorithm> algorithm =
        ChecksumHeaders.algorithm(call.request(), "x-amz-checksum-algorithm");
    ChecksumType usual =
        algorithm.equals(Optional.of(Algorithm.CRC64NVME))
            ? ChecksumType.FULL_OBJECT
            : ChecksumType.COMPOSITE;
    ChecksumType type = checksumType(call.request()).orElse(usual);
    if (type == ChecksumType.FULL_OBJECT && algorithm.filter(Algorithm::isCrc).isEmpty()) {
      throw ErrorCode.INVALID_REQUEST.because("A FULL_OBJECT checksum needs a CRC algorithm.");
    }
    return new Plan(
        call.key(),
        call.user().name(),
        NewObjects.metadata(call),
        ObjectLocks.asked(call, call.bucket()),
        algorithm,
        type);
  }

  private static Manifest manifest(S3Call call) {
    // Here a checksum header describes the object, and not the body that it comes with.
    Request request = call.request();
    Request aboutBody =
        request.withoutHeaders(Stream.of(Algorithm.values()).map(Algorithm::header).toList());
    byte[] document = new Payload(aboutBody, call.call().caller().seal()).bytes(XmlInput.MAX_BYTES);
    XmlInput parts = XmlInput.parse(document, "CompleteMultipartUpload").only(Set.of("Part"));
    return new Manifest(
        parts.children("Part", Part.MAX_NUMBER).stream().map(Multipart::entry).toList(),
        ChecksumHeaders.value(request.headers()),
        checksumType(request),
        request.sizeHeader("x-amz-mp-object-size"));
  }

  private static Manifest.Entry entry(XmlInput part) {
    String number = part.only(PART_ELEMENTS).requiredText("PartNumber").strip();
    if (!number.matches("[0-9]{1,9}")) {
      throw XmlInput.malformed("a PartNumber is no number");
    }
    Map<String, String> checksums = new HashMap<>();
    for (Algorithm algorithm : Algorithm.values()) {
      part.text(algorithm.xmlElement())
          .filter(text -> !text.isBlank())
          .ifPresent(text -> checksums.put(algorithm.header(), text.strip()));
    }
    String etag = part.requiredText("ETag").strip().replace("\"", "");
    return new Manifest.Entry(Integer.parseInt(number), etag, ChecksumHeaders.value(checksums));
  }

  private static Optional<ChecksumType> checksumType(Request request) {
    try {
      return request.header("x-amz-checksum-type").map(ChecksumType::valueOf);
    } catch (IllegalArgumentException unknown) {
      throw ErrorCode.INVALID_REQUEST.because(
          "x-amz-checksum-type must be COMPOSITE or FULL_OBJECT.");
    }
  }
}
