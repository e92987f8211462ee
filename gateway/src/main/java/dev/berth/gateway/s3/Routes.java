package dev.berth.gateway.s3;

import static dev.berth.gateway.s3.Route.BODY;
import static dev.berth.gateway.s3.Route.CHECKSUM;

import dev.berth.gateway.http.ErrorCode;
import dev.berth.gateway.http.Request;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The S3 operations that Berth has. Anything else is NotImplemented. */
final class Routes {
  private static final String NEW_OBJECT =
      AclInput.HEADERS
          + " x-amz-meta-* x-amz-storage-class=STANDARD x-amz-tagging "
          + ObjectLocks.HEADERS;
  private static final String GUARD = "if-match if-none-match";
  private static final String SOURCE_GUARD = "x-amz-copy-source-if-*";
  private static final String LISTING = "prefix delimiter encoding-type";

  /** The Java SDK sends a checksum even of a GET's empty body. */
  private static final String READ =
      String.join(
          " ",
          BODY,
          GUARD,
          "if-modified-since if-unmodified-since if-range range x-amz-checksum-mode",
          "versionId partNumber",
          FormUploads.REDIRECT_PARAMETERS,
          ObjectHeaders.OVERRIDES);

  /** Of the routes that match, the first with the most selectors wins. */
  static final List<Route> ALL =
      List.of(
          Route.of("ListBuckets", "GET /", BucketOperations::list)
              .with("prefix max-buckets continuation-token"),
          Route.of("CreateBucket", "PUT /bucket", BucketOperations::create)
              .with(BODY, AclInput.HEADERS, "x-amz-bucket-object-lock-enabled")
              .with("x-amz-object-ownership"),
          Route.of("HeadBucket", "HEAD /bucket", BucketOperations::head),
          Route.of("DeleteBucket", "DELETE /bucket", BucketOperations::delete),
          Route.of("GetBucketLocation", "GET /bucket?location", BucketOperations::location),
          Route.of("GetBucketVersioning", "GET /bucket?versioning", Versions::status),
          Route.of("PutBucketVersioning", "PUT /bucket?versioning", Versions::configure).with(BODY),
          Route.of("GetBucketTagging", "GET /bucket?tagging", Tagging::ofBucket),
          Route.of("PutBucketTagging", "PUT /bucket?tagging", Tagging::putOnBucket).with(BODY),
          Route.of("DeleteBucketTagging", "DELETE /bucket?tagging", Tagging::deleteFromBucket),
          Route.of("GetBucketLifecycleConfiguration", "GET /bucket?lifecycle", Lifecycles::get),
          Route.of("PutBucketLifecycleConfiguration", "PUT /bucket?lifecycle", Lifecycles::put)
              .with(BODY, "x-amz-transition-default-minimum-object-size"),
          Route.of("DeleteBucketLifecycle", "DELETE /bucket?lifecycle", Lifecycles::delete),
          Route.of(
              "GetObjectLockConfiguration", "GET /bucket?object-lock", ObjectLocks::configuration),
          Route.of("PutObjectLockConfiguration", "PUT /bucket?object-lock", ObjectLocks::configure)
              .with(BODY),
          Route.of("ListObjectVersions", "GET /bucket?versions", ObjectListings::versions)
              .with(LISTING, "max-keys key-marker version-id-marker"),
          Route.of("ListMultipartUploads", "GET /bucket?uploads", UploadListings::uploads)
              .with(LISTING, "max-uploads key-marker upload-id-marker"),
          Route.of("ListObjectsV2", "GET /bucket?list-type", ObjectListings::v2)
              .with(LISTING, "max-keys start-after continuation-token fetch-owner"),
          Route.of("ListObjects", "GET /bucket", ObjectListings::v1)
              .with(LISTING, "max-keys marker", FormUploads.REDIRECT_PARAMETERS),
          Route.of("DeleteObjects", "POST /bucket?delete", Deletions::many)
              .with(BODY, ObjectLocks.BYPASS),
          Route.of("CreateMultipartUpload", "POST /bucket/key?uploads", Multipart::create)
              .with(NEW_OBJECT, "x-amz-checksum-algorithm x-amz-checksum-type"),
          Route.of("UploadPartCopy", "PUT /bucket/key?uploadId x-amz-copy-source", Copies::part)
              .with(SOURCE_GUARD, "partNumber x-amz-copy-source-range"),
          Route.of("UploadPart", "PUT /bucket/key?uploadId", Multipart::putPart)
              .with(BODY, "partNumber"),
          Route.of("ListParts", "GET /bucket/key?uploadId", UploadListings::parts)
              .with("max-parts part-number-marker"),
          Route.of("CompleteMultipartUpload", "POST /bucket/key?uploadId", Multipart::complete)
              .with(GUARD, CHECKSUM, "x-amz-checksum-type x-amz-mp-object-size"),
          Route.of("AbortMultipartUpload", "DELETE /bucket/key?uploadId", Multipart::abort),
          Route.of("CopyObject", "PUT /bucket/key x-amz-copy-source", Copies::object)
              .with(NEW_OBJECT, GUARD, SOURCE_GUARD)
              .with("x-amz-metadata-directive x-amz-tagging-directive x-amz-checksum-algorithm"),
          Route.of("PutObject", "PUT /bucket/key", ObjectOperations::put)
              .with(BODY, NEW_OBJECT, GUARD),
          Route.of("GetObjectTagging", "GET /bucket/key?tagging", Tagging::ofObject)
              .with("versionId"),
          Route.of("PutObjectTagging", "PUT /bucket/key?tagging", Tagging::putOnObject)
              .with(BODY, "versionId"),
          Route.of("DeleteObjectTagging", "DELETE /bucket/key?tagging", Tagging::deleteFromObject)
              .with("versionId"),
          Route.of("GetObjectRetention", "GET /bucket/key?retention", ObjectLocks::retention)
              .with("versionId"),
          Route.of("PutObjectRetention", "PUT /bucket/key?retention", ObjectLocks::retain)
              .with(BODY, ObjectLocks.BYPASS, "versionId"),
          Route.of("GetObjectLegalHold", "GET /bucket/key?legal-hold", ObjectLocks::legalHold)
              .with("versionId"),
          Route.of("PutObjectLegalHold", "PUT /bucket/key?legal-hold", ObjectLocks::hold)
              .with(BODY, "versionId"),
          Route.of("GetObjectAttributes", "GET /bucket/key?attributes", ObjectAttributes::get)
              .with("versionId x-amz-object-attributes x-amz-max-parts x-amz-part-number-marker"),
          Route.of("GetObject", "GET /bucket/key", ObjectOperations::get).with(READ),
          Route.of("HeadObject", "HEAD /bucket/key", ObjectOperations::get).with(READ),
          Route.of("DeleteObject", "DELETE /bucket/key", Deletions::one)
              .with(
                  ObjectLocks.BYPASS,
                  "versionId if-match x-amz-if-match-size x-amz-if-match-last-modified-time"));

  /** By method. */
  private static final Map<String, List<Route>> MOST_SELECTIVE_FIRST =
      Stream.concat(ALL.stream(), AccessRoutes.ALL.stream())
          .sorted(Comparator.comparingInt(route -> -route.selectors().size()))
          .collect(Collectors.groupingBy(Route::method));

  private Routes() {}

  static Route select(Request request, Address.Level level) {
    for (Route route : MOST_SELECTIVE_FIRST.getOrDefault(request.method(), List.of())) {
      if (route.matches(request, level)) {
        return route;
      }
    }
    throw ErrorCode.NOT_IMPLEMENTED.because("This operation is not implemented.");
  }
}
