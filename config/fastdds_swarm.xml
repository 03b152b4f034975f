<?xml version="1.0" encoding="UTF-8"?>
<!-- Fast DDS 2 and 3, for a simulation. ROS matches types by name, and Fast DDS 3.2 can crash
     while it looks them up, which it does when many processes start together. -->
<dds xmlns="http://www.eprosima.com">
  <profiles>
    <participant profile_name="ros_dra" is_default_profile="true">
      <rtps>
        <propertiesPolicy>
          <properties>
            <property><name>fastdds.type_propagation</name><value>disabled</value></property>
          </properties>
        </propertiesPolicy>
      </rtps>
    </participant>
  </profiles>
</dds>
