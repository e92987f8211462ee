package dev.berth.cli.tls;

import dev.berth.BerthException;
import java.io.ByteArrayInputStream;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.Signature;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.security.interfaces.ECPublicKey;
import java.security.interfaces.RSAPublicKey;
import java.security.spec.ECPrivateKeySpec;
import java.security.spec.KeySpec;
import java.security.spec.PKCS8EncodedKeySpec;
import java.security.spec.RSAPrivateCrtKeySpec;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** A certificate with its chain and its key, which have been checked against each other. */
final class Identity {
  /** The kinds of key that can be used, and how each signs. */
  private static final Map<String, String> SIGNATURES =
      Map.of("RSA", "SHA256withRSA", "EC", "SHA256withECDSA", "EdDSA", "EdDSA");

  private static final int MIN_RSA_BITS = 2048;

  final List<X509Certificate> chain;
  final PrivateKey key;

  private Identity(List<X509Certificate> chain, PrivateKey key) {
    this.chain = chain;
    this.key = key;
  }

  /**
   * Reads two PEM files, which may be the same one.
   *
   * @throws BerthException with what is wrong, unless the pair can be used at {@code now}
   */
  static Identity read(Path certificateFile, Path keyFile, Instant now) {
    PemFile certificates = PemFile.read(certificateFile);
    List<X509Certificate> chain = chainIn(certificates);
    checkUsable(certificates, chain.get(0), now);
    PemFile keys = keyFile.equals(certificateFile) ? certificates : PemFile.read(keyFile);
    PemFile.Block block = keyIn(keys);
    PublicKey wanted = chain.get(0).getPublicKey();
    String mismatch =
        "is not the key of the first certificate in %s, %s; give the pair that was issued together"
            .formatted(certificateFile, chain.get(0).getSubjectX500Principal());
    try {
      PrivateKey key =
          KeyFactory.getInstance(wanted.getAlgorithm()).generatePrivate(specOf(block, wanted));
      if (arePair(key, wanted)) {
        return new Identity(chain, key);
      }
    } catch (GeneralSecurityException | RuntimeException ofAnotherKind) {
      throw keys.invalid(mismatch);
    }
    throw keys.invalid(mismatch);
  }

  private static List<X509Certificate> chainIn(PemFile file) {
    List<X509Certificate> chain = new ArrayList<>();
    for (PemFile.Block block : file.blocks()) {
      if (block.label().equals("CERTIFICATE")) {
        try {
          chain.add(
              (X509Certificate)
                  CertificateFactory.getInstance("X.509")
                      .generateCertificate(new ByteArrayInputStream(block.der().toArray())));
        } catch (CertificateException e) {
          throw file.invalid("has a damaged CERTIFICATE; copy the file again");
        }
      }
    }
    if (chain.isEmpty()) {
      throw file.invalid("holds no certificate; --tls-cert takes a file with BEGIN CERTIFICATE");
    }
    for (int i = 1; i < chain.size(); i++) {
      if (!chain
          .get(i)
          .getSubjectX500Principal()
          .equals(chain.get(i - 1).getIssuerX500Principal())) {
        throw file.invalid(
            "has its chain out of order; put this server's certificate first, and after each"
                + " certificate its issuer's");
      }
    }
    return List.copyOf(chain);
  }

  private static void checkUsable(PemFile file, X509Certificate own, Instant now) {
    Instant from = own.getNotBefore().toInstant();
    Instant until = own.getNotAfter().toInstant();
    PublicKey key = own.getPublicKey();
    if (now.isAfter(until)) {
      throw file.invalid("expired at " + until + "; renew the certificate");
    } else if (now.isBefore(from)) {
      throw file.invalid("is not valid until " + from + "; check this machine's clock");
    } else if (!SIGNATURES.containsKey(key.getAlgorithm())) {
      throw file.invalid("is for a " + key.getAlgorithm() + " key; use RSA, EC or Ed25519");
    } else if (key instanceof RSAPublicKey rsa && rsa.getModulus().bitLength() < MIN_RSA_BITS) {
      throw file.invalid("is for too short an RSA key; use " + MIN_RSA_BITS + " bits or more");
    }
  }

  private static PemFile.Block keyIn(PemFile file) {
    List<PemFile.Block> keys =
        file.blocks().stream()
            .filter(block -> block.label().matches("((RSA|EC|ENCRYPTED) )?PRIVATE KEY"))
            .toList();
    if (keys.size() != 1) {
      throw file.invalid(
          "holds %s; --tls-key takes a file with one BEGIN PRIVATE KEY, or its RSA or EC form"
              .formatted(keys.isEmpty() ? "no private key" : "several keys"));
    }
    if (keys.get(0).encrypted()) {
      throw file.invalid("is encrypted; make a plain copy with 'openssl pkey -in OLD -out NEW'");
    }
    return keys.get(0);
  }

  /** Java reads only PKCS#8. The older forms are sequences that start with a version. */
  private static KeySpec specOf(PemFile.Block block, PublicKey wanted) {
    byte[] der = block.der().toArray();
    if (block.label().equals("PRIVATE KEY")) {
      return new PKCS8EncodedKeySpec(der);
    }
    ByteBuffer fields = nextValue(ByteBuffer.wrap(der));
    nextValue(fields);
    if (wanted instanceof ECPublicKey curve) {
      return new ECPrivateKeySpec(nextNumber(fields), curve.getParams());
    }
    BigInteger[] n = new BigInteger[8];
    for (int i = 0; i < n.length; i++) {
      n[i] = nextNumber(fields);
    }
    return new RSAPrivateCrtKeySpec(n[0], n[1], n[2], n[3], n[4], n[5], n[6], n[7]);
  }

  /** Reads one DER element: a tag, a length and the value. */
  private static ByteBuffer nextValue(ByteBuffer der) {
    der.get();
    int first = Byte.toUnsignedInt(der.get());
    int length = first < 0x80 ? first : 0;
    for (int more = first - 0x80; more > 0; more--) {
      length = (length << 8) | Byte.toUnsignedInt(der.get());
    }
    ByteBuffer value = der.slice(der.position(), length);
    der.position(der.position() + length);
    return value;
  }

  private static BigInteger nextNumber(ByteBuffer der) {
    ByteBuffer value = nextValue(der);
    byte[] magnitude = new byte[value.remaining()];
    value.get(magnitude);
    return new BigInteger(1, magnitude);
  }

  private static boolean arePair(PrivateKey key, PublicKey wanted) throws GeneralSecurityException {
    byte[] text = wanted.getEncoded();
    Signature signature = Signature.getInstance(SIGNATURES.get(wanted.getAlgorithm()));
    signature.initSign(key);
    signature.update(text);
    byte[] signed = signature.sign();
    signature.initVerify(wanted);
    signature.update(text);
    return signature.verify(signed);
  }
}
