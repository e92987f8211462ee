package dev.berth.prt.store;

import static software.amazon.awssdk.http.auth.aws.signer.AwsV4FamilyHttpSigner.PAYLOAD_SIGNING_ENABLED;

import dev.berth.BerthException;
import dev.berth.Bytes;
import dev.berth.Errno;
import java.net.URI;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.auth.credentials.AwsCredentials;
import software.amazon.awssdk.auth.credentials.AwsCredentialsProvider;
import software.amazon.awssdk.auth.credentials.DefaultCredentialsProvider;
import software.amazon.awssdk.auth.credentials.StaticCredentialsProvider;
import software.amazon.awssdk.awscore.endpoint.AwsClientEndpointProvider;
import software.amazon.awssdk.awscore.retry.AwsRetryStrategy;
import software.amazon.awssdk.core.checksums.RequestChecksumCalculation;
import software.amazon.awssdk.core.checksums.ResponseChecksumValidation;
import software.amazon.awssdk.core.exception.SdkClientException;
import software.amazon.awssdk.http.SdkHttpClient;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.regions.providers.AwsProfileRegionProvider;
import software.amazon.awssdk.regions.providers.AwsRegionProvider;
import software.amazon.awssdk.regions.providers.AwsRegionProviderChain;
import software.amazon.awssdk.regions.providers.DefaultAwsRegionProviderChain;
import software.amazon.awssdk.regions.providers.SystemSettingsRegionProvider;
import software.amazon.awssdk.services.s3.LegacyMd5Plugin;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.auth.scheme.S3AuthSchemeProvider;

/** Sets up the AWS SDK so that AWS and Ceph both take its requests. */
final class S3Setup {
  private S3Setup() {}

  /** The SDK would find this endpoint too, but would then go on treating it as AWS. */
  static S3Address withConfiguredEndpoint(S3Address address) {
    if (address.endpoint() != null) {
      return address;
    }
    URI endpoint;
    try {
      endpoint =
          AwsClientEndpointProvider.builder()
              .serviceEndpointOverrideEnvironmentVariable("AWS_ENDPOINT_URL_S3")
              .serviceEndpointOverrideSystemProperty("aws.endpointUrlS3")
              .serviceProfileProperty("s3")
              .resolveFromOverrides()
              .orElse(null);
    } catch (RuntimeException e) {
      throw badSettings(e);
    }
    return new S3Address(address.bucket(), address.prefix(), endpoint);
  }

  static AwsCredentialsProvider credentials(
      S3Address address, @Nullable String accessKey, @Nullable String secretKey) {
    if (accessKey == null && secretKey == null) {
      return explaining(address, DefaultCredentialsProvider.builder().build());
    }
    if (accessKey == null || accessKey.isBlank() || secretKey == null || secretKey.isBlank()) {
      throw Stores.invalid("the store needs both an access key and a secret key; give both");
    }
    return StaticCredentialsProvider.create(AwsBasicCredentials.create(accessKey, secretKey));
  }

  /** Having no credentials is a mistake of the user's; failing to renew them may pass. */
  static AwsCredentialsProvider explaining(S3Address address, AwsCredentialsProvider chain) {
    AtomicBoolean everFound = new AtomicBoolean();
    return () -> {
      try {
        AwsCredentials credentials = chain.resolveCredentials();
        everFound.set(true);
        return credentials;
      } catch (SdkClientException e) {
        if (everFound.get()) {
          throw new TransientStoreException("the credentials could not be renewed", e);
        }
        throw new BerthException(
            Errno.EACCES,
            "there are no credentials for the store "
                + address
                + "; set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or AWS_PROFILE",
            e);
      }
    };
  }

  static S3Client client(
      S3Address address, AwsCredentialsProvider credentials, SdkHttpClient transport) {
    try {
      return S3Client.builder()
          .httpClient(transport)
          .credentialsProvider(credentials)
          .region(region(address))
          .endpointOverride(address.endpoint())
          .forcePathStyle(address.endpoint() != null)
          .overrideConfiguration(sdk -> sdk.retryStrategy(AwsRetryStrategy.doNotRetry()))
          // Ceph refuses the SDK's chunked uploads. Expect: 100-continue costs a round trip.
          .serviceConfiguration(s3 -> s3.chunkedEncodingEnabled(false).expectContinueEnabled(false))
          .authSchemeProvider(signingPayloads())
          .requestChecksumCalculation(RequestChecksumCalculation.WHEN_REQUIRED)
          .responseChecksumValidation(ResponseChecksumValidation.WHEN_REQUIRED)
          // A batch delete must have a checksum, and older stores know only Content-MD5.
          .addPlugin(LegacyMd5Plugin.create())
          .build();
    } catch (RuntimeException e) {
      throw badSettings(e);
    }
  }

  /**
   * Puts the body's SHA-256 into the signature, so the store checks each upload. The SDK insists on
   * it over plain HTTP; any other checksum would be a second pass over the data.
   */
  private static S3AuthSchemeProvider signingPayloads() {
    S3AuthSchemeProvider standard = S3AuthSchemeProvider.defaultProvider();
    return request ->
        standard.resolveAuthScheme(request).stream()
            .map(
                scheme ->
                    scheme.toBuilder().putSignerProperty(PAYLOAD_SIGNING_ENABLED, true).build())
            .toList();
  }

  private static Region region(S3Address address) {
    // Instance metadata says nothing about another store, and is slow to fail outside AWS.
    AwsRegionProvider chain =
        address.endpoint() == null
            ? new DefaultAwsRegionProviderChain()
            : new AwsRegionProviderChain(
                new SystemSettingsRegionProvider(), new AwsProfileRegionProvider());
    try {
      return chain.getRegion();
    } catch (SdkClientException e) {
      return Region.US_EAST_1;
    }
  }

  private static BerthException badSettings(RuntimeException e) {
    return new BerthException(
        Errno.EINVAL,
        "the AWS settings cannot be used ("
            + Bytes.utf8(String.valueOf(e.getMessage()))
            + "); check the AWS_* variables and the files in ~/.aws",
        e);
  }
}
