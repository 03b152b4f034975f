// A bare Fast DDS participant: participant NAME [humble]
// It publishes its name, and prints each name that it hears. With "humble" it has the transports
// that Humble's nodes have under ROS_LOCALHOST_ONLY=1. Otherwise it takes the default profile.

#include <fastdds/dds/domain/DomainParticipant.hpp>
#include <fastdds/dds/domain/DomainParticipantFactory.hpp>
#include <fastdds/dds/publisher/DataWriter.hpp>
#include <fastdds/dds/publisher/Publisher.hpp>
#include <fastdds/dds/subscriber/DataReader.hpp>
#include <fastdds/dds/subscriber/SampleInfo.hpp>
#include <fastdds/dds/subscriber/Subscriber.hpp>
#include <fastdds/rtps/transport/UDPv4TransportDescriptor.h>
#include <fastdds/rtps/transport/shared_mem/SharedMemTransportDescriptor.h>
#include <unistd.h>

#include <cstring>
#include <iostream>

using namespace eprosima::fastdds::dds;
namespace transports = eprosima::fastdds::rtps;
using Payload = eprosima::fastrtps::rtps::SerializedPayload_t;

constexpr uint32_t SIZE = 32;

struct Name : TopicDataType {
  Name() { setName("Name"); m_typeSize = SIZE; m_isGetKeyDefined = false; }
  bool serialize(void *name, Payload *to) override {
    return std::memcpy(to->data, name, to->length = SIZE);
  }
  bool deserialize(Payload *from, void *name) override { return std::memcpy(name, from->data, SIZE); }
  std::function<uint32_t()> getSerializedSizeProvider(void *) override { return [] { return SIZE; }; }
  void *createData() override { return new char[SIZE]; }
  void deleteData(void *name) override { delete[] static_cast<char *>(name); }
  bool getKey(void *, eprosima::fastrtps::rtps::InstanceHandle_t *, bool) override { return false; }
};

int main(int count, char **words) {
  auto *factory = DomainParticipantFactory::get_instance();
  factory->load_profiles();
  auto qos = factory->get_default_participant_qos();
  if (count > 2) {
    auto udp = std::make_shared<transports::UDPv4TransportDescriptor>();
    udp->interfaceWhiteList = {"127.0.0.1"};
    qos.transport().use_builtin_transports = false;
    qos.transport().user_transports = {udp, std::make_shared<transports::SharedMemTransportDescriptor>()};
  }
  auto *participant = factory->create_participant(0, qos);
  TypeSupport(new Name).register_type(participant);
  auto *topic = participant->create_topic("names", "Name", TOPIC_QOS_DEFAULT);
  auto writing = DATAWRITER_QOS_DEFAULT;
  auto reading = DATAREADER_QOS_DEFAULT;
  writing.data_sharing().off();  // as ROS has it
  reading.data_sharing().off();
  reading.history().depth = 10;
  auto *writer = participant->create_publisher(PUBLISHER_QOS_DEFAULT)->create_datawriter(topic, writing);
  auto *reader = participant->create_subscriber(SUBSCRIBER_QOS_DEFAULT)->create_datareader(topic, reading);
  char own[SIZE] = {}, heard[SIZE];
  std::strncpy(own, words[1], SIZE - 1);
  for (SampleInfo info;; usleep(100000)) {
    writer->write(own);
    while (reader->take_next_sample(heard, &info) == ReturnCode_t::RETCODE_OK) {
      if (info.valid_data) std::cout << heard << std::endl;
    }
  }
}
