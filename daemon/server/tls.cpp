#include "server/tls.hpp"

#include <openssl/err.h>
#include <openssl/ssl.h>

#include <stdexcept>

#include "os/descriptor.hpp"

namespace regbridge {
namespace {

constexpr const char* role_extension = "1.3.6.1.4.1.50316.802.1";

std::string last_tls_error() {
  const auto code = ERR_get_error();
  ERR_clear_error();
  if (ERR_SYSTEM_ERROR(code)) {
    return errno_text(ERR_GET_REASON(code));
  }
  const auto* reason = ERR_reason_error_string(code);
  return reason != nullptr ? reason : "it is not what was expected";
}

void require(bool good, const char* key, const std::string& path, const char* remedy) {
  if (!good) {
    throw std::runtime_error("cannot use " + path + " as 'modbus.tls." + key + "' (" +
                             last_tls_error() + "): " + remedy);
  }
}

}  // namespace

TlsContext::TlsContext(const TlsConfig& config)
    : context_(SSL_CTX_new(TLS_server_method()), SSL_CTX_free) {
  auto* context = context_.get();
  SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION);
  SSL_CTX_set_cipher_list(context, "DEFAULT:!SHA1:!MD5");  // the specification forbids those
  // No session is resumed, so that every connection is checked against the files as they are now.
  SSL_CTX_set_options(context,
                      SSL_OP_NO_RENEGOTIATION | SSL_OP_NO_TICKET | SSL_OP_CIPHER_SERVER_PREFERENCE);
  SSL_CTX_set_session_cache_mode(context, SSL_SESS_CACHE_OFF);
  SSL_CTX_set_num_tickets(context, 0);
  SSL_CTX_set_mode(context, SSL_MODE_RELEASE_BUFFERS);
  SSL_CTX_set_verify(context, SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, nullptr);
  SSL_CTX_set_default_passwd_cb(context, [](char*, int, int, void*) { return 0; });  // never prompt

  constexpr const char* pem =
      "give a PEM file (ASCII text, not DER or UTF-16) that this user may read";
  require(SSL_CTX_use_certificate_chain_file(context, config.certificate.c_str()) == 1,
          "certificate", config.certificate, pem);
  require(
      SSL_CTX_use_PrivateKey_file(context, config.key.c_str(), SSL_FILETYPE_PEM) == 1 &&
          SSL_CTX_check_private_key(context) == 1,
      "key", config.key,
      "give the certificate's key, without a passphrase, in a PEM file that this user may read");
  require(SSL_CTX_load_verify_file(context, config.ca.c_str()) == 1, "ca", config.ca, pem);
  SSL_CTX_set_client_CA_list(context, SSL_load_client_CA_file(config.ca.c_str()));
  if (!config.crl.empty()) {
    auto* store = SSL_CTX_get_cert_store(context);
    require(X509_load_crl_file(X509_STORE_add_lookup(store, X509_LOOKUP_file()), config.crl.c_str(),
                               X509_FILETYPE_PEM) > 0,
            "crl", config.crl, pem);
    X509_STORE_set_flags(store, X509_V_FLAG_CRL_CHECK);
  }
}

TlsSession::TlsSession(const TlsContext& context)
    : session_(SSL_new(context.context_.get()), SSL_free) {
  SSL_set_bio(session_.get(), BIO_new(BIO_s_mem()), BIO_new(BIO_s_mem()));
  SSL_set_accept_state(session_.get());
}

std::span<std::uint8_t> TlsSession::room() {
  return std::span(input_).first(starved_ && !ended_ ? input_.size() : 0);
}

void TlsSession::received(std::size_t size) {
  BIO_write(SSL_get_rbio(session_.get()), input_.data(), static_cast<int>(size));
  starved_ = size == 0;
}

std::size_t TlsSession::decrypt(std::span<std::uint8_t> into) {
  if (!established_ && !starved_) {
    ERR_clear_error();
    const int result = SSL_do_handshake(session_.get());
    established_ = result == 1;
    established_ ? read_role() : note_outcome(result);
  }
  std::size_t filled = 0;
  while (established_ && !starved_ && failure_.empty() && filled < into.size()) {
    ERR_clear_error();
    const int result =
        SSL_read(session_.get(), &into[filled], static_cast<int>(into.size() - filled));
    filled += static_cast<std::size_t>(std::max(result, 0));
    note_outcome(result);
  }
  collect_output();
  return filled;
}

void TlsSession::encrypt(ByteView plain) {
  if (!plain.empty()) {
    ERR_clear_error();
    note_outcome(SSL_write(session_.get(), plain.data(), static_cast<int>(plain.size())));
    collect_output();
  }
}

void TlsSession::shut_down() {
  if (established_ && failure_.empty()) {
    SSL_shutdown(session_.get());
    collect_output();
  }
}

void TlsSession::note_outcome(int result) {
  const int error = SSL_get_error(session_.get(), result);
  if (error == SSL_ERROR_NONE) {
    return;
  }
  starved_ = true;
  ended_ = ended_ || error == SSL_ERROR_ZERO_RETURN;
  if (error != SSL_ERROR_WANT_READ && error != SSL_ERROR_ZERO_RETURN) {
    const auto verdict = SSL_get_verify_result(session_.get());
    failure_ = verdict != X509_V_OK ? X509_verify_cert_error_string(verdict) : last_tls_error();
  }
}

void TlsSession::read_role() {
  const auto* certificate = SSL_get0_peer_certificate(session_.get());
  const std::unique_ptr<ASN1_OBJECT, void (*)(ASN1_OBJECT*)> name(OBJ_txt2obj(role_extension, 1),
                                                                  ASN1_OBJECT_free);
  const int index = X509_get_ext_by_OBJ(certificate, name.get(), -1);
  if (index < 0) {
    return;
  }
  const auto* data = X509_EXTENSION_get_data(X509_get_ext(certificate, index));
  const auto* next = data->data;
  auto* text = d2i_ASN1_UTF8STRING(nullptr, &next, data->length);
  if (text != nullptr && next == data->data + data->length &&
      X509_get_ext_by_OBJ(certificate, name.get(), index) < 0) {
    role_ = to_text({text->data, static_cast<std::size_t>(text->length)});
  } else {
    failure_ = "the role in its certificate is not one UTF8String";
  }
  ASN1_UTF8STRING_free(text);
}

void TlsSession::collect_output() {
  auto* outgoing = SSL_get_wbio(session_.get());
  const auto size = BIO_ctrl_pending(outgoing);
  if (size > 0) {
    output_.resize(output_.size() + size);
    BIO_read(outgoing, &output_[output_.size() - size], static_cast<int>(size));
  }
}

}  // namespace regbridge
